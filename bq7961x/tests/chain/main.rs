//! The frames, and the bytes that the chain's driver puts on the wire.
#![allow(clippy::duplicate_mod)]

mod codec;
mod recorder;
mod vectors;

#[path = "."]
mod blocking {
    use bq7961x::blocking as driver;
    use std::convert::identity as run;

    mod wire;
}

#[cfg(feature = "async")]
#[path = "."]
mod asynch {
    use std::task::{Context, Poll, Waker};

    use bq7961x::asynch as driver;
    use bq7961x::{Bq79616, Layout};

    use crate::recorder::Recorder;

    mod wire;

    fn run<F: Future>(future: F) -> F::Output {
        match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => output,
            Poll::Pending => panic!("the recorder never waits"),
        }
    }

    #[test]
    fn futures_can_move_to_another_thread() {
        macro_rules! on_a_thread {
            ($link:path) => {
                let port = Recorder::new(&[]);
                let layout = Layout::<Bq79616, 3>::new(&[16; 3]).unwrap();
                let mut chain = driver::Chain::new($link(port.clone(), port), layout);
                let calls = async move {
                    chain.start().await?;
                    chain.check_route().await?;
                    chain.write_bytes(0, 0x0021, &[1]).await?;
                    chain.read_bytes(0, 0x0021, &mut [0]).await?;
                    chain.read_all_bytes::<32>(0x0568).await?;
                    chain.sleep().await?;
                    chain.resume().await?;
                    chain.soft_reset().await?;
                    chain.count().await?;
                    chain.force_shutdown(1).await?;
                    chain.shut_down().await
                };
                let result = std::thread::spawn(|| run(calls)).join().unwrap();
                assert_eq!(result, Err(bq7961x::Error::NoBase));
            };
        }
        on_a_thread!(driver::UartLink::to_monitor);
        on_a_thread!(driver::SpiLink::to_bridge);
    }
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}
