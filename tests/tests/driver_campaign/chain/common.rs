//! The calls that every kind of monitor has.

use bms_sim::block_on;
use bq7961x::asynch::Chain;
use bq7961x::{Error, Layout, Micros, Route, Target};

use super::kinds::{Kind, Monitor};
use super::rig::{Board, Outcome};
use crate::sweep::Sweep;

/// Every monitor must answer, and under its own index.
async fn read_marks<K: Kind>(it: &mut Board<K>) -> Outcome<K> {
    let marks = it.chain.read_all_bytes(K::Chip::STORAGE).await?;
    it.expect_answers(marks, [[1], [2], [3]])
}

/// The first read on a new route also mends the role of a monitor that missed its frame.
async fn try_out<K: Kind>(it: &mut Board<K>, route: Route) -> Outcome<K, Route> {
    let answers = it.chain.read_all_bytes::<1>(K::Chip::STORAGE).await?;
    let truth = [0, 1, 2].map(|device| [it.model.monitor(device).register(K::Chip::STORAGE)]);
    it.expect_answers(answers, truth).map(|()| route)
}

pub fn routing<K: Kind>(sweep: &mut Sweep) {
    let open = || Board::<K>::off().started();
    let ring = || Board::<K>::ring().started();
    let cut = || ring().cut();
    let split = || cut().rerouted();
    let cut_and_off = || Board::<K>::ring().cut();
    let starts: [(_, &dyn Fn() -> Board<K>); 5] = [
        ("start", &Board::off),
        ("start, again", &open),
        ("start, ring", &Board::ring),
        ("start, cut ring", &cut_and_off),
        ("start, split ring", &split),
    ];
    for (name, set_up) in starts {
        sweep.check(name, set_up, async |it| {
            let route = it.chain.start().await?;
            try_out(it, route).await
        });
    }
    let one_too_many = || {
        let mut board = Board::<K>::off();
        let layout = Layout::new(&K::Chip::CELLS[..2]).unwrap();
        board.chain = Chain::new(K::link(&board.model, board.sim.delay()), layout);
        board
    };
    sweep.check("start, refused", one_too_many, async |it| {
        let is_refused = match it.chain.start().await {
            Err(Error::TooManyDevices) => true,
            other => other.map(|_| false)?,
        };
        assert!(is_refused, "a monitor goes unwatched");
        // Roles mean nothing in a chain that was refused.
        it.model.set_base_dead(true);
        it.model.monitors().for_each(|monitor| monitor.set_dead(true));
        Ok(())
    });
    sweep.check("address, ring", ring, async |it| {
        let route = it.chain.address().await?;
        try_out(it, route).await
    });
    sweep.check("check_route", ring, async |it| Ok(it.chain.check_route().await?));
    sweep.check("check_route, cut", cut, async |it| {
        let route = it.chain.check_route().await?;
        try_out(it, route).await
    });
    sweep.check("read_all_bytes, cut", cut, read_marks);
    sweep.check("read_all_bytes, split", split, read_marks);
}

pub fn power<K: Kind>(sweep: &mut Sweep) {
    let open = || Board::<K>::off().started();
    let split = || Board::<K>::ring().started().cut().rerouted();
    let asleep = || {
        let mut board = open();
        block_on(board.chain.sleep()).unwrap();
        board
    };
    sweep.check("sleep", open, async |it| Ok(it.chain.sleep().await?));
    sweep.check("sleep, split", split, async |it| Ok(it.chain.sleep().await?));
    sweep.check("resume", asleep, async |it| Ok(it.chain.resume().await?));
    sweep.check("shut_down", open, async |it| Ok(it.chain.shut_down().await?));
    sweep.check("shut_down, split", split, async |it| Ok(it.chain.shut_down().await?));
    sweep.check("wake", Board::<K>::off, async |it| Ok(it.chain.wake().await?));
    sweep.check("send_wake", Board::<K>::off, async |it| {
        let time = it.chain.send_wake().await?;
        it.sim.advance(time);
        Ok(it.chain.address().await?)
    });
    let half_awake = || {
        let mut board = Board::<K>::ring().cut();
        block_on(board.chain.wake()).unwrap();
        block_on(board.chain.address()).unwrap_err();
        board
    };
    sweep.check("send_wake_backwards", half_awake, async |it| {
        let time = it.chain.send_wake_backwards().await?;
        it.sim.advance(time);
        let route = it.chain.address().await?;
        try_out(it, route).await
    });
    sweep.check("soft_reset", open, async |it| Ok(it.chain.soft_reset().await?));
    sweep.check("hard_reset", open, async |it| Ok(it.chain.hard_reset().await?));
    sweep.check("force_shutdown", open, async |it| Ok(it.chain.force_shutdown(2).await?));
}

pub fn raw_access<K: Kind>(sweep: &mut Sweep) {
    let open = || Board::<K>::off().started();
    sweep.check("count", Board::<K>::off, async |it| {
        let count = it.chain.count().await?;
        // What the documents ask for next.
        it.chain.start().await?;
        Ok(count)
    });
    sweep.check("address", open, async |it| Ok(it.chain.address().await?));
    sweep.check("read_all_bytes", open, read_marks);
    sweep.check("read_bytes", open, async |it| {
        let mut bytes = [0; 4];
        it.chain.read_bytes(1, K::Chip::STORAGE, &mut bytes).await?;
        assert_eq!(bytes, [2, 0, 0, 0]);
        Ok(())
    });
    sweep.check("write_bytes", open, async |it| {
        it.chain.write_bytes(Target::All, K::Chip::STORAGE, &[7, 8, 9]).await?;
        let found = it.chain.read_all_bytes(K::Chip::STORAGE).await?;
        it.confirm(*found == [Some([7, 8, 9]); 3])
    });
    sweep.check("wait", open, async |it| {
        let start = it.sim.nanos();
        it.chain.wait(Micros(500)).await;
        Ok(it.sim.nanos() - start >= 500_000)
    });
}
