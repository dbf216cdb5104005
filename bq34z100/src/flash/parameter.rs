//! Every data-flash parameter, named as in TI's table (SLUUBW5A).

use super::catalog::Description;
use super::{Field, Id, Kind, Parameter, Text};
use crate::firmware::ABSENT as NO;

/// TI's type codes: the Rust type, the kind and the size.
macro_rules! code {
    (I1 $part:ident) => { code!($part: i8, Signed, 1) };
    (I2 $part:ident) => { code!($part: i16, Signed, 2) };
    (U1 $part:ident) => { code!($part: u8, Unsigned, 1) };
    (U2 $part:ident) => { code!($part: u16, Unsigned, 2) };
    (H1 $part:ident) => { code!($part: u8, Hex, 1) };
    (H2 $part:ident) => { code!($part: u16, Hex, 2) };
    (H4 $part:ident) => { code!($part: u32, Hex, 4) };
    (F4 $part:ident) => { code!($part: f32, Float, 4) };
    (S5 $part:ident) => { code!($part: Text, Text, 5) };
    (S12 $part:ident) => { code!($part: Text, Text, 12) };
    (rust: $rust:ty, $kind:ident, $size:literal) => { $rust };
    (kind: $rust:ty, $kind:ident, $size:literal) => { Kind::$kind };
    (size: $rust:ty, $kind:ident, $size:literal) => { $size };
}

macro_rules! bound {
    (F4 $value:literal) => {
        f32::to_bits($value)
    };
    ($code:ident $value:literal) => {
        $value as i64
    };
}

/// A row gives the offset on the -G1 and, if they are not just that on the -R2 and unknown on the
/// original, the offsets on the original, the -G1 and the -R2.
macro_rules! table {
    ($($class:literal $subclass:literal $id:literal {$(
        $constant:ident $name:literal $code:ident $offset:literal $([$($offsets:tt)*])?
        ($min:literal, $max:literal) $unit:literal;
    )*})*) => {
        $($(
            #[doc = concat!($class, ", ", $subclass, ", `", $name, "`.")]
            #[doc = concat!("Range: ", $min, " to ", $max, " ", $unit)]
            pub const $constant: Parameter<code!($code rust)> = Parameter::new(&Field {
                id: Id { subclass: $id, offset: $offset },
                offsets: [$([$($offsets)*],)? [NO, $offset, $offset]][0],
                kind: code!($code kind),
                size: code!($code size),
                min: bound!($code $min) as i32,
                max: bound!($code $max) as u32,
            });
        )*)*

        pub(super) static CATALOG: &[Description] = &[$($(Description {
            field: $constant.field,
            class: $class,
            subclass: $subclass,
            name: $name,
            unit: $unit,
        },)*)*];
    };
}

table! {
    "Configuration" "Safety" 2 {
        OT_CHG "OT Chg" I2 0 (0, 1200) "0.1°C";
        OT_CHG_TIME "OT Chg Time" U1 2 (0, 60) "s";
        OT_CHG_RECOVERY "OT Chg Recovery" I2 3 (0, 1200) "0.1°C";
        OT_DSG "OT Dsg" I2 5 (0, 1200) "0.1°C";
        OT_DSG_TIME "OT Dsg Time" U1 7 (0, 60) "s";
        OT_DSG_RECOVERY "OT Dsg Recovery" I2 8 (0, 1200) "0.1°C";
    }
    "Configuration" "Charge Inhibit Cfg" 32 {
        CHG_INHIBIT_TEMP_LOW "Chg Inhibit Temp Low" I2 0 (-400, 1200) "0.1°C";
        CHG_INHIBIT_TEMP_HIGH "Chg Inhibit Temp High" I2 2 (-400, 1200) "0.1°C";
        TEMP_HYS "Temp Hys" I2 4 (0, 100) "0.1°C";
    }
    "Configuration" "Charge" 34 {
        SUSPEND_LOW_TEMP "Suspend Low Temp" I2 0 (-400, 1200) "0.1°C";
        SUSPEND_HIGH_TEMP "Suspend High Temp" I2 2 (-400, 1200) "0.1°C";
        PB_EFF_EFFICIENCY "Pb EFF Efficiency" U1 4 (0, 100) "%";
        PB_TEMP_COMP "Pb Temp Comp" F4 5 (0.0, 0.078125) "%";
        PB_DROP_OFF_PERCENT "Pb Drop Off Percent" U1 9 (0, 100) "%";
        PB_REDUCTION_RATE "Pb Reduction Rate" F4 10 (0.0, 1.25) "%";
    }
    "Configuration" "Charge Termination" 36 {
        TAPER_CURRENT "Taper Current" I2 0 [0, 0, 0] (0, 1000) "mA";
        MIN_TAPER_CAPACITY "Min Taper Capacity" I2 2 [2, 2, 2] (0, 1000) "0.01mAh";
        CELL_TAPER_VOLTAGE "Cell Taper Voltage" I2 4 [4, 4, 4] (0, 1000) "mV";
        CURRENT_TAPER_WINDOW "Current Taper Window" U1 6 [6, 6, 6] (0, 60) "s";
        TCA_SET_PERCENT "TCA Set %" I1 7 [7, 7, 7] (-1, 100) "%";
        TCA_CLEAR_PERCENT "TCA Clear %" I1 8 [8, 8, 8] (-1, 100) "%";
        FC_SET_PERCENT "FC Set %" I1 9 [9, 9, 9] (-1, 100) "%";
        FC_CLEAR_PERCENT "FC Clear %" I1 10 [10, 10, 10] (-1, 100) "%";
        DOD_AT_EOC_DELTA_T "DODatEOC Delta T" I2 11 [11, 11, 11] (0, 1000) "0.1°C";
        NIMH_DELTA_TEMP "NiMH Delta Temp" I2 13 (0, 255) "0.1°C";
        NIMH_DELTA_TEMP_TIME "NiMH Delta Temp Time" U2 15 (0, 1000) "s";
        NIMH_HOLD_OFF_TIME "NiMH Hold Off Time" U2 17 (0, 1000) "s";
        NIMH_HOLD_OFF_CURRENT "NiMH Hold Off Current" I2 19 (0, 32000) "mA";
        NIMH_HOLD_OFF_TEMP "NiMH Hold Off Temp" I2 21 (0, 1000) "0.1°C";
        NIMH_CELL_NEGATIVE_DELTA_VOLT "NiMH Cell Negative Delta Volt" U1 23 (0, 100) "mV";
        NIMH_CELL_NEGATIVE_DELTA_TIME "NiMH Cell Negative Delta Time" U1 24 (0, 255) "s";
        NIMH_CELL_NEG_DELTA_QUAL_VOLT "NiMH Cell Neg Delta Qual Volt" I2 25 (0, 32767) "mV";
    }
    "Configuration" "Data" 48 {
        DESIGN_VOLTAGE "Design Voltage" U2 0 [NO, NO, 0] (0, 65535) "mV";
        MANUFACTURE_DATE "Manufacture Date" U2 2 (0, 65535) "date";
        SERIAL_NUMBER "Serial Number" H2 4 (0x0000, 0xFFFF) "";
        CYCLE_COUNT "Cycle Count" U2 6 (0, 65535) "";
        CC_THRESHOLD "CC Threshold" I2 8 (100, 32767) "mAh";
        MAX_ERROR_LIMIT "Max Error Limit" U1 10 (0, 100) "%";
        DESIGN_CAPACITY "Design Capacity" I2 11 [21, 11, 11] (0, 32767) "mAh";
        DESIGN_ENERGY "Design Energy" I2 13 [23, 13, 13] (0, 32767) "mWh/cWh";
        SOH_LOAD_I "SOH Load I" I2 15 (-32767, 0) "mA";
        CELL_CHARGE_VOLTAGE_T1_T2 "Cell Charge Voltage T1-T2" U2 17 [28, 17, 17] (0, 4600) "mV";
        CELL_CHARGE_VOLTAGE_T2_T3 "Cell Charge Voltage T2-T3" U2 19 [30, 19, 19] (0, 4600) "mV";
        CELL_CHARGE_VOLTAGE_T3_T4 "Cell Charge Voltage T3-T4" U2 21 [32, 21, 21] (0, 4600) "mV";
        CHARGE_CURRENT_T1_T2 "Charge Current T1-T2" U1 23 (0, 100) "%";
        CHARGE_CURRENT_T2_T3 "Charge Current T2-T3" U1 24 (0, 100) "%";
        CHARGE_CURRENT_T3_T4 "Charge Current T3-T4" U1 25 (0, 100) "%";
        JEITA_T1 "JEITA T1" I1 26 (-128, 127) "°C";
        JEITA_T2 "JEITA T2" I1 27 (-128, 127) "°C";
        JEITA_T3 "JEITA T3" I1 28 (-128, 127) "°C";
        JEITA_T4 "JEITA T4" I1 29 (-128, 127) "°C";
        DESIGN_ENERGY_SCALE "Design Energy Scale" U1 30 [NO, 30, NO] (1, 10) "";
        DEVICE_NAME "Device Name" S12 31 [46, 31, 33] (0, 11) "characters";
        MANUFACTURER_NAME "Manufacturer Name" S12 43 [55, 43, 45] (0, 11) "characters";
        DEVICE_CHEMISTRY "Device Chemistry" S5 55 [67, 55, 57] (0, 4) "characters";
    }
    "Configuration" "Discharge" 49 {
        SOC1_SET_THRESHOLD "SOC1 Set Threshold" U2 0 [0, 0, 0] (0, 65535) "mAh";
        SOC1_CLEAR_THRESHOLD "SOC1 Clear Threshold" U2 2 [2, 2, 2] (0, 65535) "mAh";
        SOCF_SET_THRESHOLD "SOCF Set Threshold" U2 4 [4, 4, 4] (0, 65535) "mAh";
        SOCF_CLEAR_THRESHOLD "SOCF Clear Threshold" U2 6 [6, 6, 6] (0, 65535) "mAh";
        CELL_BL_SET_VOLT_THRESHOLD "Cell BL Set Volt Threshold" I2 8 (0, 5000) "mV";
        CELL_BL_SET_VOLT_TIME "Cell BL Set Volt Time" U1 10 (0, 60) "s";
        CELL_BL_CLEAR_VOLT_THRESHOLD "Cell BL Clear Volt Threshold" I2 11 (0, 5000) "mV";
        CELL_BH_SET_VOLT_THRESHOLD "Cell BH Set Volt Threshold" I2 13 (0, 5000) "mV";
        CELL_BH_VOLT_TIME "Cell BH Volt Time" U1 15 (0, 60) "s";
        CELL_BH_CLEAR_VOLT_THRESHOLD "Cell BH Clear Volt Threshold" I2 16 (0, 5000) "mV";
        CYCLE_DELTA "Cycle Delta" U1 21 (0, 255) "0.01%";
    }
    "Configuration" "Manufacturer Data" 56 {
        PACK_LOT_CODE "Pack Lot Code" H2 0 (0x0000, 0xFFFF) "";
        PCB_LOT_CODE "PCB Lot Code" H2 2 (0x0000, 0xFFFF) "";
        FIRMWARE_VERSION "Firmware Version" H2 4 (0x0000, 0xFFFF) "";
        HARDWARE_REVISION "Hardware Revision" H2 6 (0x0000, 0xFFFF) "";
        CELL_REVISION "Cell Revision" H2 8 (0x0000, 0xFFFF) "";
        DF_CONFIG_VERSION "DF Config Version" H2 10 (0x0000, 0xFFFF) "";
    }
    "Configuration" "Lifetime Data" 59 {
        LIFETIME_MAX_TEMP "Lifetime Max Temp" I2 0 (0, 1400) "0.1°C";
        LIFETIME_MIN_TEMP "Lifetime Min Temp" I2 2 (-600, 1400) "0.1°C";
        LIFETIME_MAX_CHG_CURRENT "Lifetime Max Chg Current" I2 4 (-32767, 32767) "mA";
        LIFETIME_MAX_DSG_CURRENT "Lifetime Max Dsg Current" I2 6 (-32767, 32767) "mA";
        LIFETIME_MAX_PACK_VOLTAGE "Lifetime Max Pack Voltage" U2 8 (0, 65535) "20mV";
        LIFETIME_MIN_PACK_VOLTAGE "Lifetime Min Pack Voltage" U2 10 (0, 65535) "20mV";
    }
    "Configuration" "Lifetime Temp Samples" 60 {
        LT_FLASH_CNT "LT Flash Cnt" U2 0 (0, 65535) "";
    }
    "Configuration" "Registers" 64 {
        PACK_CONFIGURATION "Pack Configuration" H2 0 [0, 0, 0] (0x0000, 0xFFFF) "";
        PACK_CONFIGURATION_B "Pack Configuration B" H1 2 [2, 2, 2] (0x00, 0xFF) "";
        PACK_CONFIGURATION_C "Pack Configuration C" H1 3 [3, 3, 3] (0x00, 0xFF) "";
        LED_COMM_CONFIGURATION "LED_Comm Configuration" H1 4 [4, 4, 4] (0x00, 0xFF) "";
        ALERT_CONFIGURATION "Alert Configuration" H2 5 [5, 5, 5] (0x0000, 0xFFFF) "";
        NUMBER_OF_SERIES_CELL "Number of series cell" U1 7 [7, 7, 7] (1, 100) "";
    }
    "Configuration" "Lifetime Resolution" 66 {
        LT_TEMP_RES "LT Temp Res" U1 0 (0, 255) "0.1°C";
        LT_CUR_RES "LT Cur Res" U1 1 (0, 255) "mA";
        LT_V_RES "LT V Res" U1 2 (0, 255) "20mV";
        LT_UPDATE_TIME "LT Update Time" U2 3 (0, 65535) "s";
    }
    "Configuration" "LED Display" 67 {
        LED_HOLD_TIME "LED Hold Time" U1 0 (0, 255) "";
    }
    "Configuration" "Power" 68 {
        FLASH_UPDATE_OK_CELL_VOLT "Flash Update OK Cell Volt" I2 0 [0, 0, 0] (0, 4200) "mV";
        SLEEP_CURRENT "Sleep Current" I2 2 [2, 2, 2] (0, 100) "mA";
        FS_WAIT "FS Wait" U1 11 [11, 11, 11] (0, 255) "s";
    }
    "System Data" "Manufacturer Info" 58 {
        BLOCK_A_0 "Block A 0" H1 0 (0x00, 0xFF) "";
        BLOCK_A_1 "Block A 1" H1 1 (0x00, 0xFF) "";
        BLOCK_A_2 "Block A 2" H1 2 (0x00, 0xFF) "";
        BLOCK_A_3 "Block A 3" H1 3 (0x00, 0xFF) "";
        BLOCK_A_4 "Block A 4" H1 4 (0x00, 0xFF) "";
        BLOCK_A_5 "Block A 5" H1 5 (0x00, 0xFF) "";
        BLOCK_A_6 "Block A 6" H1 6 (0x00, 0xFF) "";
        BLOCK_A_7 "Block A 7" H1 7 (0x00, 0xFF) "";
        BLOCK_A_8 "Block A 8" H1 8 (0x00, 0xFF) "";
        BLOCK_A_9 "Block A 9" H1 9 (0x00, 0xFF) "";
        BLOCK_A_10 "Block A 10" H1 10 (0x00, 0xFF) "";
        BLOCK_A_11 "Block A 11" H1 11 (0x00, 0xFF) "";
        BLOCK_A_12 "Block A 12" H1 12 (0x00, 0xFF) "";
        BLOCK_A_13 "Block A 13" H1 13 (0x00, 0xFF) "";
        BLOCK_A_14 "Block A 14" H1 14 (0x00, 0xFF) "";
        BLOCK_A_15 "Block A 15" H1 15 (0x00, 0xFF) "";
        BLOCK_A_16 "Block A 16" H1 16 (0x00, 0xFF) "";
        BLOCK_A_17 "Block A 17" H1 17 (0x00, 0xFF) "";
        BLOCK_A_18 "Block A 18" H1 18 (0x00, 0xFF) "";
        BLOCK_A_19 "Block A 19" H1 19 (0x00, 0xFF) "";
        BLOCK_A_20 "Block A 20" H1 20 (0x00, 0xFF) "";
        BLOCK_A_21 "Block A 21" H1 21 (0x00, 0xFF) "";
        BLOCK_A_22 "Block A 22" H1 22 (0x00, 0xFF) "";
        BLOCK_A_23 "Block A 23" H1 23 (0x00, 0xFF) "";
        BLOCK_A_24 "Block A 24" H1 24 (0x00, 0xFF) "";
        BLOCK_A_25 "Block A 25" H1 25 (0x00, 0xFF) "";
        BLOCK_A_26 "Block A 26" H1 26 (0x00, 0xFF) "";
        BLOCK_A_27 "Block A 27" H1 27 (0x00, 0xFF) "";
        BLOCK_A_28 "Block A 28" H1 28 (0x00, 0xFF) "";
        BLOCK_A_29 "Block A 29" H1 29 (0x00, 0xFF) "";
        BLOCK_A_30 "Block A 30" H1 30 (0x00, 0xFF) "";
        BLOCK_A_31 "Block A 31" H1 31 (0x00, 0xFF) "";
    }
    "Gas Gauging" "IT Cfg" 80 {
        LOAD_SELECT "Load Select" U1 0 (0, 255) "";
        LOAD_MODE "Load Mode" U1 1 (0, 255) "";
        RES_CURRENT "Res Current" I2 10 (0, 1000) "mA";
        MAX_RES_FACTOR "Max Res Factor" U1 14 (0, 255) "";
        MIN_RES_FACTOR "Min Res Factor" U1 15 (0, 255) "";
        RA_FILTER "Ra Filter" U2 17 (0, 1000) "";
        MIN_PASSEDCHG_NIMH_LA_1ST_QMAX "Min PassedChg NiMH-LA 1st Qmax" U1 47 (1, 100) "%";
        MAXIMUM_QMAX_CHANGE "Maximum Qmax Change" U1 49 (0, 255) "%";
        CELL_TERMINATE_VOLTAGE "Cell Terminate Voltage" I2 53 [67, 53, 53] (1000, 3700) "mV";
        CELL_TERM_V_DELTA "Cell Term V Delta" I2 55 (0, 4200) "mV";
        RESRELAX_TIME "ResRelax Time" U2 58 (0, 65534) "s";
        USER_RATE_MA "User Rate-mA" I2 62 (-32767, 32767) "mA";
        USER_RATE_PWR "User Rate-Pwr" I2 64 (-32767, 32767) "mW/cW";
        RESERVE_CAP_MAH "Reserve Cap-mAh" I2 66 (0, 9000) "mAh";
        RESERVE_ENERGY "Reserve Energy" I2 68 (0, 14000) "mWh/cWh";
        MAX_SCALE_BACK_GRID "Max Scale Back Grid" U1 72 (0, 15) "";
        CELL_MIN_DELTAV "Cell Min DeltaV" U2 73 (0, 65535) "mV";
        RA_MAX_DELTA "Ra Max Delta" U1 75 (0, 255) "%";
        DESIGN_RESISTANCE "Design Resistance" I2 76 (1, 32767) "mΩ";
        REFERENCE_GRID "Reference Grid" U1 78 (0, 14) "";
        QMAX_MAX_DELTA_PERCENT "Qmax Max Delta %" U1 79 (0, 100) "%";
        MAX_RES_SCALE "Max Res Scale" U2 80 (0, 32767) "";
        MIN_RES_SCALE "Min Res Scale" U2 82 (0, 32767) "";
        FAST_SCALE_START_SOC "Fast Scale Start SOC" U1 84 (0, 100) "%";
        CHARGE_HYS_V_SHIFT "Charge Hys V Shift" I2 89 (0, 2000) "mV";
        SMOOTH_RELAX_TIME "Smooth Relax Time" I2 91 (1, 32767) "s";
    }
    "Gas Gauging" "Current Thresholds" 81 {
        DSG_CURRENT_THRESHOLD "Dsg Current Threshold" I2 0 [0, 0, 0] (0, 2000) "mA";
        CHG_CURRENT_THRESHOLD "Chg Current Threshold" I2 2 [2, 2, 2] (0, 2000) "mA";
        QUIT_CURRENT "Quit Current" I2 4 [4, 4, 4] (0, 1000) "mA";
        DSG_RELAX_TIME "Dsg Relax Time" U2 6 [6, 6, 6] (0, 8191) "s";
        CHG_RELAX_TIME "Chg Relax Time" U1 8 [8, 8, 8] (0, 255) "s";
        CELL_MAX_IR_CORRECT "Cell Max IR Correct" U2 9 (0, 1000) "mV";
    }
    "Gas Gauging" "State" 82 {
        QMAX_CELL_0 "Qmax Cell 0" I2 0 [0, 0, 0] (0, 32767) "mAh";
        STATE_CYCLE_COUNT "Cycle Count" U2 2 [2, 2, 2] (0, 65535) "";
        UPDATE_STATUS "Update Status" H1 4 [4, 4, 4] (0x00, 0x0E) "";
        CELL_V_AT_CHG_TERM "Cell V at Chg Term" I2 5 [5, 5, 5] (0, 5000) "mV";
        AVG_I_LAST_RUN "Avg I Last Run" I2 7 [7, 7, 7] (-32768, 32767) "mA";
        AVG_P_LAST_RUN "Avg P Last Run" I2 9 [9, 9, 9] (-32768, 32767) "mW";
        CELL_DELTA_VOLTAGE "Cell Delta Voltage" I2 11 [11, 11, 11] (-32768, 32767) "mV";
        T_RISE "T Rise" I2 13 (0, 32767) "";
        T_TIME_CONSTANT "T Time Constant" I2 15 (0, 32767) "";
    }
    "Ra Table" "R_a0" 88 {
        RA0_FLAG "R_a0 Flag" H2 0 (0x0000, 0xFFFF) "";
        RA0_0 "R_a0 0" I2 2 (0, 32767) "";
        RA0_1 "R_a0 1" I2 4 (0, 32767) "";
        RA0_2 "R_a0 2" I2 6 (0, 32767) "";
        RA0_3 "R_a0 3" I2 8 (0, 32767) "";
        RA0_4 "R_a0 4" I2 10 (0, 32767) "";
        RA0_5 "R_a0 5" I2 12 (0, 32767) "";
        RA0_6 "R_a0 6" I2 14 (0, 32767) "";
        RA0_7 "R_a0 7" I2 16 (0, 32767) "";
        RA0_8 "R_a0 8" I2 18 (0, 32767) "";
        RA0_9 "R_a0 9" I2 20 (0, 32767) "";
        RA0_10 "R_a0 10" I2 22 (0, 32767) "";
        RA0_11 "R_a0 11" I2 24 (0, 32767) "";
        RA0_12 "R_a0 12" I2 26 (0, 32767) "";
        RA0_13 "R_a0 13" I2 28 (0, 32767) "";
        RA0_14 "R_a0 14" I2 30 (0, 32767) "";
    }
    "Ra Table" "R_a0x" 89 {
        RA0X_FLAG "R_a0x Flag" H2 0 (0x0000, 0xFFFF) "";
        RA0X_0 "R_a0x 0" I2 2 (0, 32767) "";
        RA0X_1 "R_a0x 1" I2 4 (0, 32767) "";
        RA0X_2 "R_a0x 2" I2 6 (0, 32767) "";
        RA0X_3 "R_a0x 3" I2 8 (0, 32767) "";
        RA0X_4 "R_a0x 4" I2 10 (0, 32767) "";
        RA0X_5 "R_a0x 5" I2 12 (0, 32767) "";
        RA0X_6 "R_a0x 6" I2 14 (0, 32767) "";
        RA0X_7 "R_a0x 7" I2 16 (0, 32767) "";
        RA0X_8 "R_a0x 8" I2 18 (0, 32767) "";
        RA0X_9 "R_a0x 9" I2 20 (0, 32767) "";
        RA0X_10 "R_a0x 10" I2 22 (0, 32767) "";
        RA0X_11 "R_a0x 11" I2 24 (0, 32767) "";
        RA0X_12 "R_a0x 12" I2 26 (0, 32767) "";
        RA0X_13 "R_a0x 13" I2 28 (0, 32767) "";
        RA0X_14 "R_a0x 14" I2 30 (0, 32767) "";
    }
    "Calibration" "Data" 104 {
        CC_GAIN "CC Gain" F4 0 [0, 0, 0] (0.1, 40.0) "";
        CC_DELTA "CC Delta" F4 4 [4, 4, 4] (29800.0, 1190000.0) "";
        CC_OFFSET "CC Offset" I2 8 [8, 8, 8] (-32768, 32767) "";
        BOARD_OFFSET "Board Offset" I1 10 [10, 10, 10] (-128, 127) "";
        INT_TEMP_OFFSET "Int Temp Offset" I1 11 [11, 11, 11] (-128, 127) "0.1°C";
        EXT_TEMP_OFFSET "Ext Temp Offset" I1 12 [12, 12, 12] (-128, 127) "0.1°C";
        VOLTAGE_DIVIDER "Voltage Divider" U2 14 [14, 14, 14] (1, 65535) "";
    }
    "Calibration" "Current" 107 {
        DEADBAND "Deadband" U1 1 [1, 1, 1] (0, 255) "mA";
    }
    "Security" "Codes" 112 {
        SEALED_TO_UNSEALED "Sealed to Unsealed" H4 0 [0, 0, 0] (0, 0xFFFF_FFFF_u32) "";
        UNSEALED_TO_FULL "Unsealed to Full" H4 4 [4, 4, 4] (0, 0xFFFF_FFFF_u32) "";
        AUTHEN_KEY3 "Authen Key3" H4 8 [8, 8, 8] (0, 0xFFFF_FFFF_u32) "";
        AUTHEN_KEY2 "Authen Key2" H4 12 [12, 12, 12] (0, 0xFFFF_FFFF_u32) "";
        AUTHEN_KEY1 "Authen Key1" H4 16 [16, 16, 16] (0, 0xFFFF_FFFF_u32) "";
        AUTHEN_KEY0 "Authen Key0" H4 20 [20, 20, 20] (0, 0xFFFF_FFFF_u32) "";
    }
}
