//! FlashStream images: parsed, and run on the model of the gauge.

use bms_sim::bq34z100::{Bq34z100, Config, Firmware};
use bms_sim::{Battery, Chemistry, Delay, I2cBus, I2cCondition, I2cFault, Sim, block_on};
use bq34z100::blocking::Gauge;
use bq34z100::flash::parameter;
use bq34z100::flashstream::{Cause, Failure, FlashStream};
use bq34z100::{Error, Key, Keys, Millis, asynch, command, subcommand};

/// One ROM command with its checksum, wait and status compare.
fn rom(bytes: &[u8], wait: u32) -> String {
    let sum: u16 = bytes.iter().map(|&byte| u16::from(byte)).sum();
    let status = if bytes == [0x0F] { "" } else { "C: 16 66 00\n" };
    format!("W: 16 00{}\nW: 16 64{}\nX: {wait}\n{status}", hex(bytes), hex(&sum.to_le_bytes()))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!(" {byte:02X}")).collect()
}

/// An image in the order of TI's tool. Its firmware words are blank, and `firmware_sum` is their
/// sum before the valid mark. With 512 rows, it is a `.bq.fs`.
fn build(data: &[u8; 1024], version: u16, rows: u16, firmware_sum: u32) -> String {
    let mut text = String::from("; Built by a test\n");
    if rows == 2 {
        text += "W: AA 00 01 00\nC: AA 00 00 01\nW: AA 00 02 00\n";
        text += &format!("C: AA 00{}\n", hex(&version.to_le_bytes()));
    }
    text += "W: AA 00 14 04\nW: AA 00 72 36\nW: AA 00 FF FF\nW: AA 00 FF FF\nX: 1000\n";
    text += "W: AA 00 00 0F\nX: 1000\n";
    text += &if rows == 2 { rom(&[3, 0, 0], 20) } else { rom(&[4, 0, 0, 0, 0x83, 0xDE], 400) };
    for [low, high] in (0..rows).map(u16::to_le_bytes) {
        text += &rom(&[vec![2, low, high, 0], [0xFF, 0xFF, 0x3F].repeat(32)].concat(), 2);
    }
    let summed = |sum: u32| format!("{}C: 16 04{}\n", rom(&[5], 170), hex(&sum.to_le_bytes()));
    text += &summed(firmware_sum);
    text += &rom(&[0x0C, 0, 0, 0, 0x83, 0xDE], 400);
    for (row, bytes) in (0..).zip(data.chunks(32)) {
        text += &rom(&[&[0x0A, row, 0, 0], bytes].concat(), 2);
    }
    let sum = data.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    text += &format!("{}C: 16 04{}\n", rom(&[8], 2), hex(&sum.to_le_bytes()));
    text += &summed(firmware_sum);
    text += &rom(&[1, 0, 0, 5, 0x54, 0x54, 0x15], 20);
    text += &summed(firmware_sum.wrapping_sub(0x3F_FFFF).wrapping_add(0x15_5454));
    text + &rom(&[0x0F], 4000)
}

fn sample() -> String {
    build(&[1; 1024], 0x0016, 2, 0x1234_5678)
}

fn shared(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/vectors/bq34z100");
    std::fs::read_to_string(format!("{folder}/{name}.df.fs")).unwrap()
}

const REAL: &str = "bq34z100-r2-fw0201-lifepo4-4s";

fn refusal(text: &str) -> (u32, Cause) {
    let error = FlashStream::parse(text.as_bytes()).unwrap_err();
    (error.line, error.cause)
}

#[test]
fn describes_both_kinds_of_file() {
    let text = sample();
    let image = FlashStream::parse(text.as_bytes()).unwrap();
    assert_eq!((image.device_type(), image.firmware_version()), (Some(0x0100), Some(0x0016)));
    assert_eq!(
        (image.lines(), image.total_wait().0, image.is_whole_firmware()),
        (183, 7020, false)
    );

    let text = build(&[1; 1024], 0, 512, 0);
    let image = FlashStream::parse(text.as_bytes()).unwrap();
    assert_eq!((image.firmware_version(), image.is_whole_firmware()), (None, true));
}

#[test]
#[ignore = "needs ../shared"]
fn describes_real_files() {
    for (name, device, wait) in [(REAL, 0x0100, 7020), ("bq27546-final", 0x0546, 6820)] {
        let text = shared(name);
        let image = FlashStream::parse(text.as_bytes()).unwrap();
        assert_eq!((image.device_type(), image.firmware_version()), (Some(device), Some(0x0201)));
        assert_eq!((image.lines(), image.total_wait().0), (197, wait));
    }
    assert_eq!(refusal(&shared("bq27546-earlier")).1, Cause::NoRomEntry);
}

#[test]
fn accepts_what_editors_do_to_a_file() {
    let split = sample().replace("W: 16 00 0C 00 00 ", "W: 16 00 0C 00 00\nW: 16 03 ");
    let body = split.to_lowercase().replace('\n', " \r\n\r\n \t");
    let text = ["\u{FEFF}; 25 °C\r\n".as_bytes(), b"; 25 \xB0C\n", body.trim().as_bytes()].concat();
    assert_eq!(FlashStream::parse(&text).unwrap().total_wait().0, 7020);
}

#[test]
fn names_the_line_and_cause_of_a_bad_file() {
    let long = format!("W: 16 00{}", hex(&[0; 101]));
    for (from, to, line, cause) in [
        ("W: AA 00 01 00", "R: AA 00 2", 2, Cause::UnknownCommand),
        ("W: AA 00 01 00", "SWW: 16 00 0001", 2, Cause::UnknownCommand),
        ("W: AA 00 01 00", "W: 00 01 00", 2, Cause::BadAddress(0)),
        ("W: AA 00 01 00", "W: AA 00 +1 00", 2, Cause::BadByte),
        ("W: AA 00 01 00", "W: AA 00", 2, Cause::BadLength),
        ("W: AA 00 01 00", &long, 2, Cause::BadLength),
        ("W: AA 00 14 04", "W: AA 3E 30 00", 6, Cause::NotAnImage),
        ("W: AA 00 14 04", "W: AA 00 40 7C", 6, Cause::OutOfOrder),
        ("X: 1000", "X: 3E8", 10, Cause::BadWait),
        ("W: AA 00 02 00\nC:", ";\n;", 14, Cause::NoVersionCheck),
        ("W: AA 00 00 0F", ";", 13, Cause::NoRomEntry),
        ("64 03 00", "64 04 00", 14, Cause::Checksum { stated: 4, computed: 3 }),
        ("03 00 00\nW: 16 64 03", "07\nW: 16 64 07", 14, Cause::UnknownRomCommand),
        ("X: 20\n", ";\n", 16, Cause::MissingWait),
        ("C: 16 66 00", ";", 17, Cause::MissingCompare),
        ("C: 16 04 00 04", "C: 16 04 01 04", 166, Cause::DataFlashSum(1024)),
        ("C: 16 04 00 04", ";", 173, Cause::MissingCompare),
        ("0A 01 00 00 01", "0A 00 00 00 02", 39, Cause::RowNotErased(0)),
        (&rom(&[1, 0, 0, 5, 0x54, 0x54, 0x15], 20), "", 178, Cause::OutOfOrder),
    ] {
        assert_eq!(refusal(&sample().replacen(from, to, 1)), (line, cause), "{from} -> {to}");
    }
    let last_row = rom(&[vec![0x0A, 31, 0, 0], vec![0; 32]].concat(), 2);
    assert_eq!(
        refusal(&build(&[0; 1024], 0x16, 2, 0).replace(&last_row, "")).1,
        Cause::MissingRows
    );
    assert_eq!(refusal(""), (1, Cause::CutShort));
}

#[test]
fn refuses_a_file_cut_short_anywhere() {
    let text = sample();
    let end = text.trim_end().len();
    for length in (0..end).filter(|length| length % 7 == 0 || end - length < 200) {
        assert!(FlashStream::parse(&text.as_bytes()[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn random_damage_never_changes_what_the_rom_is_sent() {
    let rom_writes = |text: &[u8]| -> Vec<String> {
        let text = String::from_utf8_lossy(text).to_uppercase();
        let fields = |line: &str| line.split(';').next().unwrap().split_whitespace().collect();
        text.lines().map(fields).filter(|line: &String| line.starts_with("W:16")).collect()
    };
    let good = sample().into_bytes();
    let mut seed = 0x2545_F491_u32;
    let mut below = |limit: usize| {
        seed ^= seed << 13;
        seed ^= seed >> 17;
        seed ^= seed << 5;
        seed as usize % limit
    };
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut text = good.clone();
        let (at, likely) = (below(text.len()), b"0123456789aF ;:\nWCX");
        let byte = if below(4) == 0 { below(256) as u8 } else { likely[below(likely.len())] };
        match below(3) {
            0 => text[at] = byte,
            1 => text.insert(at, byte),
            _ => drop(text.drain(at..text.len().min(at + 1 + below(40)))),
        }
        match FlashStream::parse(&text) {
            Ok(_) => {
                accepted += 1;
                assert_eq!(rom_writes(&text), rom_writes(&good));
            }
            Err(error) => assert!((1..=184).contains(&error.line), "{error}"),
        }
    }
    assert!((1..300).contains(&accepted), "{accepted} accepted");
}

/// The sum of two blank firmware rows.
const BLANK_SUM: u32 = 64 * 0x3F_FFFF;

struct Bench {
    sim: Sim,
    bus: I2cBus,
    chip: Bq34z100,
    gauge: Gauge<I2cBus, Delay>,
}

impl Bench {
    fn new(config: Config) -> Self {
        let sim = Sim::new();
        let bus = I2cBus::new(&sim);
        let chip = Bq34z100::new(&bus, &Battery::new(&sim, Chemistry::Nmc, 1), config);
        Self { gauge: Gauge::new(bus.clone(), sim.delay()), sim, bus, chip }
    }

    fn run(&mut self, text: &str) -> Result<(), Failure> {
        let image = FlashStream::parse(text.as_bytes()).unwrap();
        self.gauge.replace_everything_through_rom_mode(&image, |_| ()).map_err(failure)
    }

    fn resume(&mut self, text: &str) -> Result<(), Failure> {
        let image = FlashStream::parse(text.as_bytes()).unwrap();
        self.gauge.resume_replacing_everything_in_rom_mode(&image, |_| ()).map_err(failure)
    }

    #[track_caller]
    fn assert_runs(&self, data: &[u8]) {
        assert!(!self.chip.is_in_rom_mode());
        assert_eq!(self.chip.image(), data);
        self.sim.assert_no_misuse();
    }
}

fn failure<E: std::fmt::Debug>(error: Error<E>) -> Failure {
    let Error::Image(failure) = error else { panic!("{error}") };
    failure
}

const G1: Config = Config::new(Firmware::G1);

/// The factory's data flash, with a Design Capacity of 4321 mAh.
fn golden() -> [u8; 1024] {
    let bench = Bench::new(G1);
    bench.chip.poke(48, 11, &4321_u16.to_be_bytes());
    bench.chip.image()
}

/// The data of every row that `command` programs.
fn rows(text: &str, command: &str) -> Vec<u8> {
    let lines = text.lines().filter_map(|line| line.strip_prefix(command));
    let fields = lines.flat_map(|line| line.split_whitespace().skip(3));
    fields.map(|field| u8::from_str_radix(field, 16).unwrap()).collect()
}

/// An -R2 whose firmware has the sum that the real file expects.
fn r2(text: &str) -> Config {
    let boot = rows(text, "W: 16 00 02");
    let words = boot.chunks(3).map(|word| u32::from_le_bytes([word[0], word[1], word[2], 0]));
    Config::new(Firmware::R2).with_firmware_rest_sum(words.fold(0xD66A_D6EF, u32::wrapping_sub))
}

#[test]
fn programs_a_sealed_gauge_from_either_kind_of_file() {
    for (rows, sum) in [(2, BLANK_SUM), (512, BLANK_SUM.wrapping_mul(256))] {
        let mut bench = Bench::new(G1);
        bench.chip.seal();
        bench.run(&build(&golden(), 0x0016, rows, sum)).unwrap();
        bench.assert_runs(&golden());
        assert_eq!(bench.gauge.read_parameter(parameter::DESIGN_CAPACITY), Ok(4321));
    }
}

#[test]
fn programs_asynchronously_and_reports_progress() {
    let (bench, text) = (Bench::new(G1), build(&golden(), 0x0016, 2, BLANK_SUM));
    let image = FlashStream::parse(text.as_bytes()).unwrap();
    let mut gauge = asynch::Gauge::new(bench.bus.clone(), bench.sim.delay());
    let mut seen = Vec::new();
    block_on(gauge.replace_everything_through_rom_mode(&image, |at| seen.push(at.line))).unwrap();
    assert!(seen.into_iter().eq(2..=183));
    bench.assert_runs(&golden());
}

#[test]
fn a_gauge_with_its_own_keys_is_unlocked_first_and_they_are_forgotten() {
    let (mut bench, text) = (Bench::new(G1), build(&golden(), 0x0016, 2, BLANK_SUM));
    bench.chip.poke(112, 0, &[0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0x88]);
    bench.chip.seal();
    let before = bench.chip.image();
    assert_eq!(bench.run(&text), Err(Failure::Locked));
    bench.assert_runs(&before);
    bench.gauge.enter_full_access(Keys::new(Key::new(0x1122_3344), Key::new(0x5566_7788))).unwrap();
    bench.run(&text).unwrap();
    bench.assert_runs(&golden());
    assert_eq!(bench.gauge.reseal(), Err(Error::NeverSealed));
}

#[test]
fn stops_at_the_version_check() {
    let mut bench = Bench::new(Config::new(Firmware::R2));
    let before = bench.chip.image();
    assert_eq!(
        bench.run(&sample()).unwrap_err().to_string(),
        "line 5: expected 16 00, found 01 02: the file is for another gauge or firmware"
    );
    assert_eq!(bench.bus.transfers(), 4);
    assert_eq!(bench.resume(&sample()), Err(Failure::NotInRomMode));
    bench.assert_runs(&before);
}

#[test]
fn a_failed_sum_leaves_rom_mode_on_until_the_right_file_is_resumed() {
    let mut bench = Bench::new(G1);
    let before = bench.chip.image();
    let Err(Failure::Compare(at)) = bench.run(&sample()) else { panic!("no failed compare") };
    assert_eq!((at.line(), at.expected()), (29, &[0x78, 0x56, 0x34, 0x12][..]));
    assert_eq!(at.found(), BLANK_SUM.to_le_bytes());
    assert!(bench.chip.is_in_rom_mode() && bench.chip.image() == before);
    let other_chip = sample().replace("C: AA 00 00 01", "C: AA 00 46 05");
    assert_eq!(bench.resume(&other_chip), Err(Failure::OtherDevice(0x0546)));
    bench.resume(&build(&golden(), 0x0016, 2, BLANK_SUM)).unwrap();
    bench.assert_runs(&golden());
}

#[test]
fn a_lost_exit_from_rom_mode_is_reported_and_a_taken_one_waited_for() {
    let (mut whole, text) = (Bench::new(G1), build(&golden(), 0x0016, 2, BLANK_SUM));
    whole.run(&text).unwrap();
    // The exit's checksum comes before the last look at the ROM's address.
    let exit = whole.bus.transfers() - 2;

    let mut bench = Bench::new(G1);
    bench.bus.inject(exit, I2cFault::FlipBit { byte: 2, bit: 0 });
    assert_eq!(bench.run(&text), Err(Failure::StillInRomMode));
    bench.resume(&text).unwrap();
    bench.assert_runs(&golden());

    let (mut bench, image) = (Bench::new(G1), FlashStream::parse(text.as_bytes()).unwrap());
    bench.bus.inject(exit, I2cFault::ErrorAfter);
    bench.gauge.replace_everything_through_rom_mode(&image, |_| ()).unwrap_err();
    assert_eq!(bench.resume(&text), Err(Failure::NotInRomMode));
}

#[test]
fn a_run_cut_off_within_a_key_can_be_repeated_at_once() {
    let text = build(&golden(), 0x0016, 2, BLANK_SUM);
    let image = FlashStream::parse(text.as_bytes()).unwrap();
    // Nine transfers check the gauge, and four carry the keys.
    for skip in 9..13 {
        let mut bench = Bench::new(G1);
        bench.chip.seal();
        bench.bus.inject(skip, I2cFault::ErrorAfter);
        bench.gauge.replace_everything_through_rom_mode(&image, |_| ()).unwrap_err();
        bench.run(&text).unwrap();
        bench.assert_runs(&golden());
    }
}

#[test]
fn leaves_another_device_at_the_rom_address_alone() {
    let mut bench = Bench::new(G1);
    bench.run(&sample()).unwrap_err();
    let second = Bq34z100::new(&bench.bus, &Battery::new(&bench.sim, Chemistry::Nmc, 1), G1);
    assert_eq!(bench.run(&sample()), Err(Failure::RomAddressTaken));
    assert!(!second.is_in_rom_mode());
}

fn survives_a_power_cut_at_each_line(config: Config, text: &str) {
    let (image, data) = (FlashStream::parse(text.as_bytes()).unwrap(), rows(text, "W: 16 00 0A"));
    let mut resumed = 0;
    for cut in 1..=image.lines() {
        let mut bench = Bench::new(config);
        let before = bench.chip.image();
        let _ = bench.gauge.replace_everything_through_rom_mode(&image, |at| {
            if at.line == cut {
                bench.chip.power_cycle();
                bench.bus.set_condition(I2cCondition::Dead);
            }
        });
        bench.bus.clear_faults();
        bench.sim.advance(Millis::from_secs(5));
        if bench.chip.is_in_rom_mode() {
            resumed += 1;
            bench.resume(text).unwrap();
        } else {
            assert!(bench.chip.image() == before || bench.chip.image() == *data, "line {cut}");
            bench.run(text).unwrap();
        }
        bench.assert_runs(&data);
    }
    assert!(resumed > 150, "{resumed} runs were resumed");
}

#[test]
fn a_built_image_survives_power_cuts() {
    survives_a_power_cut_at_each_line(G1, &build(&golden(), 0x0016, 2, BLANK_SUM));
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_image_survives_power_cuts() {
    let text = shared(REAL);
    survives_a_power_cut_at_each_line(r2(&text), &text);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_image_reads_back_as_its_owner_describes_it() {
    let text = shared(REAL);
    let mut bench = Bench::new(r2(&text));
    let before = bench.chip.image();
    let Err(Failure::WrongGauge(at)) = bench.run(&shared("bq27546-final")) else { panic!() };
    assert_eq!((at.line(), at.expected(), at.found()), (5, &[0x46, 5][..], &[0, 1][..]));
    assert_eq!(bench.bus.transfers(), 2);
    bench.assert_runs(&before);

    bench.run(&text).unwrap();
    let gauge = &mut bench.gauge;
    assert_eq!(gauge.read_parameter(parameter::DESIGN_CAPACITY), Ok(10000));
    assert_eq!(gauge.read_parameter(parameter::DESIGN_ENERGY), Ok(12800));
    assert_eq!(gauge.read_parameter(parameter::UPDATE_STATUS), Ok(0x06));
    assert_eq!(gauge.read_parameter(parameter::NUMBER_OF_SERIES_CELL), Ok(4));
    assert_eq!(gauge.read_parameter(parameter::VOLTAGE_DIVIDER), Ok(4023));
    assert_eq!(gauge.read_parameter(parameter::CELL_TERMINATE_VOLTAGE), Ok(2850));
    assert_eq!(gauge.read_parameter(parameter::CC_OFFSET), Ok(-1502));
    assert_eq!(gauge.read_parameter(parameter::DEVICE_NAME).unwrap().to_string(), "bq34z100-G1");
    assert_eq!(gauge.query(subcommand::CHEM_ID), Ok(0x4203));
    assert_eq!(gauge.read(command::CYCLE_COUNT), Ok(23));
    assert_eq!(gauge.read(command::PACK_CONFIGURATION).unwrap().bits(), 0x49D9);
    assert_eq!(gauge.read(command::CHARGE_VOLTAGE).unwrap().millivolts(), 14300);
    assert_eq!(gauge.read(command::CHARGE_CURRENT).unwrap().milliamps(), 5000);
    bench.sim.assert_no_misuse();
}
