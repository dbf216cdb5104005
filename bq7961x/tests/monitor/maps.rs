//! The register maps.

use std::collections::BTreeSet;

use bq7961x::registers::{Access, Description};
use bq7961x::{bq79600, bq79606, bq79616};

#[test]
fn names_are_found_by_address() {
    assert_eq!(bq79616::registers::name(0x0569), Some("VCELL16_LO"));
    assert_eq!(bq79616::registers::name(0x000E), Some("GPIO_CONF1"));
    assert_eq!(bq79616::registers::name(0x2001), None);
    assert_eq!(bq79606::registers::name(0x0216), Some("VCELL1L"));
    assert_eq!(bq79600::registers::name(0x2001), Some("DEV_CONF1"));
}

#[test]
fn a_field_changes_only_its_own_bits() {
    use bq79616::registers::OtutThresh as R;
    assert_eq!(R(0xFF).with(R::OT_THR, 2), R(0xE2));
    assert_eq!(R(0).with(R::OT_THR, 0xFF), R(0x1F));
    assert_eq!(R(0xA3).get(R::UT_THR), 5);
}

#[test]
#[ignore = "needs ../shared"]
fn the_maps_match_the_register_lists() {
    compare("bq7961x", bq79616::registers::describe);
    compare("bq79606", bq79606::registers::describe);
    compare("bq79600", bq79600::registers::describe);
}

fn compare(chip: &str, describe: fn(u16) -> Option<&'static Description>) {
    let path = format!("{}/../../shared/chips/{chip}-registers.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let (mut addresses, mut fields) = (BTreeSet::new(), 0);
    for line in text.lines().skip(1) {
        let [address, name, field, high, low, access, ..] = line.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{line}");
        };
        let address = u16::from_str_radix(&address[2..], 16).unwrap();
        addresses.insert(address);
        let register = describe(address).expect(line);
        assert_eq!(register.name_at(address), Some(name));
        if chip == "bq79606"
            && field != "RSVD_WRITE_1"
            && ["RSVD", "SPARE"].iter().any(|it| field.starts_with(it))
        {
            continue;
        }
        let expected = match access {
            "RW" if chip == "bq79606" && address < 0x100 && name != "OVUV_CTRL" => Access::Nvm,
            "W1" if name.starts_with("CONTROL") || field == "PROG_GO" => Access::ReadWrite,
            "NVM" => Access::Nvm,
            "RW" | "RWSC" => Access::ReadWrite,
            "R" | "RC" => Access::ReadOnly,
            "W" | "W1" => Access::WriteOnly,
            _ => Access::Reserved,
        };
        assert_eq!(register.access, expected, "{line}");
        let (Ok(high), Ok(low)) = (high.parse::<u16>(), low.parse::<u16>()) else { continue };
        if register.names.len() == 2 {
            // A word is whole bytes, or has cell k in bit k - 1.
            match field.replace(|c: char| !c.is_ascii_digit(), "").parse::<u16>() {
                Ok(cell) => {
                    assert_eq!(cell - 1, low + 8 * (register.address + 1 - address), "{line}")
                }
                Err(_) if name == "CONV_CNTH" => assert_eq!((high, low), (5, 0)),
                Err(_) => assert_eq!((high, low), (7, 0), "{line}"),
            }
            continue;
        }
        let field = if field == "ADDRESS" { "DEVICE" } else { field };
        let found = register.fields.iter().find(|it| it.name == field).expect(line);
        assert_eq!(found.mask, (low..=high).map(|bit| 1 << bit).sum(), "{line}");
        let is_unknown =
            ["PROG_GO", "BAL_TIME_GO", "CBFET_CTRL_GO", "ADD_WRITE_EN"].contains(&field);
        assert_eq!(found.clears, is_unknown || ["RWSC", "RC", "W1"].contains(&access), "{line}");
        fields += 1;
    }
    let mapped: BTreeSet<_> = (0..=u16::MAX).filter(|&at| describe(at).is_some()).collect();
    assert_eq!(mapped, addresses);
    assert_eq!(mapped.iter().map(|&at| describe(at).unwrap().fields.len()).sum::<usize>(), fields);
}
