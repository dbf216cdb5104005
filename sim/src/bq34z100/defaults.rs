//! The factory's data flash, after the table of SLUUBW5A.
//!
//! Where real parts contradict that table, their values stand: the three pack configurations,
//! the BL and BH thresholds, JEITA T1, the device name, CC Gain and CC Delta.

/// The resistance table that subclasses 88 and 89 hold after their flag.
pub(super) const RESISTANCES: [i16; 15] =
    [105, 100, 113, 143, 98, 97, 108, 89, 86, 85, 87, 90, 110, 647, 1500];

/// Subclass, offset, size and value of each number of the -G1. Floats are given as their bytes.
/// Sorted, for a binary search.
#[rustfmt::skip]
pub(super) const NUMBERS: &[(u8, usize, usize, i64)] = &[
    (2, 0, 2, 550), // OT Chg
    (2, 2, 1, 2), // OT Chg Time
    (2, 3, 2, 500), // OT Chg Recovery
    (2, 5, 2, 600), // OT Dsg
    (2, 7, 1, 2), // OT Dsg Time
    (2, 8, 2, 550), // OT Dsg Recovery
    (32, 0, 2, 0), // Chg Inhibit Temp Low
    (32, 2, 2, 450), // Chg Inhibit Temp High
    (32, 4, 2, 50), // Temp Hys
    (34, 0, 2, -50), // Suspend Low Temp
    (34, 2, 2, 550), // Suspend High Temp
    (34, 4, 1, 100), // Pb EFF Efficiency
    (34, 5, 4, 0x7B20_0000), // Pb Temp Comp
    (34, 9, 1, 96), // Pb Drop Off Percent
    (34, 10, 4, 0x7E00_0000), // Pb Reduction Rate
    (36, 0, 2, 100), // Taper Current
    (36, 2, 2, 25), // Min Taper Capacity
    (36, 4, 2, 100), // Cell Taper Voltage
    (36, 6, 1, 40), // Current Taper Window
    (36, 7, 1, 99), // TCA Set %
    (36, 8, 1, 95), // TCA Clear %
    (36, 9, 1, 100), // FC Set %
    (36, 10, 1, 98), // FC Clear %
    (36, 11, 2, 100), // DODatEOC Delta T
    (36, 13, 2, 30), // NiMH Delta Temp
    (36, 15, 2, 180), // NiMH Delta Temp Time
    (36, 17, 2, 100), // NiMH Hold Off Time
    (36, 19, 2, 240), // NiMH Hold Off Current
    (36, 21, 2, 250), // NiMH Hold Off Temp
    (36, 23, 1, 17), // NiMH Cell Negative Delta Volt
    (36, 24, 1, 16), // NiMH Cell Negative Delta Time
    (36, 25, 2, 4200), // NiMH Cell Neg Delta Qual Volt
    (48, 2, 2, 0), // Manufacture Date
    (48, 4, 2, 0x0001), // Serial Number
    (48, 6, 2, 0), // Cycle Count
    (48, 8, 2, 900), // CC Threshold
    (48, 10, 1, 100), // Max Error Limit
    (48, 11, 2, 1000), // Design Capacity
    (48, 13, 2, 5400), // Design Energy
    (48, 15, 2, -400), // SOH Load I
    (48, 17, 2, 4200), // Cell Charge Voltage T1-T2
    (48, 19, 2, 4200), // Cell Charge Voltage T2-T3
    (48, 21, 2, 4100), // Cell Charge Voltage T3-T4
    (48, 23, 1, 10), // Charge Current T1-T2
    (48, 24, 1, 50), // Charge Current T2-T3
    (48, 25, 1, 30), // Charge Current T3-T4
    (48, 26, 1, 0), // JEITA T1
    (48, 27, 1, 10), // JEITA T2
    (48, 28, 1, 45), // JEITA T3
    (48, 29, 1, 55), // JEITA T4
    (48, 30, 1, 1), // Design Energy Scale
    (49, 0, 2, 150), // SOC1 Set Threshold
    (49, 2, 2, 175), // SOC1 Clear Threshold
    (49, 4, 2, 75), // SOCF Set Threshold
    (49, 6, 2, 100), // SOCF Clear Threshold
    (49, 8, 2, 2800), // Cell BL Set Volt Threshold
    (49, 10, 1, 2), // Cell BL Set Volt Time
    (49, 11, 2, 2900), // Cell BL Clear Volt Threshold
    (49, 13, 2, 4300), // Cell BH Set Volt Threshold
    (49, 15, 1, 2), // Cell BH Volt Time
    (49, 16, 2, 4200), // Cell BH Clear Volt Threshold
    (49, 21, 1, 5), // Cycle Delta
    (56, 0, 2, 0x0000), // Pack Lot Code
    (56, 2, 2, 0x0000), // PCB Lot Code
    (56, 4, 2, 0x0000), // Firmware Version
    (56, 6, 2, 0x0000), // Hardware Revision
    (56, 8, 2, 0x0000), // Cell Revision
    (56, 10, 2, 0x0000), // DF Config Version
    (59, 0, 2, 300), // Lifetime Max Temp
    (59, 2, 2, 200), // Lifetime Min Temp
    (59, 4, 2, 0), // Lifetime Max Chg Current
    (59, 6, 2, 0), // Lifetime Max Dsg Current
    (59, 8, 2, 320), // Lifetime Max Pack Voltage
    (59, 10, 2, 350), // Lifetime Min Pack Voltage
    (60, 0, 2, 0), // LT Flash Cnt
    (64, 0, 2, 0x41D9), // Pack Configuration
    (64, 2, 1, 0xAF), // Pack Configuration B
    (64, 3, 1, 0x37), // Pack Configuration C
    (64, 4, 1, 0x00), // LED_Comm Configuration
    (64, 5, 2, 0x0000), // Alert Configuration
    (64, 7, 1, 1), // Number of series cell
    (66, 0, 1, 10), // LT Temp Res
    (66, 1, 1, 100), // LT Cur Res
    (66, 2, 1, 1), // LT V Res
    (66, 3, 2, 60), // LT Update Time
    (67, 0, 1, 4), // LED Hold Time
    (68, 0, 2, 2800), // Flash Update OK Cell Volt
    (68, 2, 2, 10), // Sleep Current
    (68, 11, 1, 0), // FS Wait
    (80, 0, 1, 1), // Load Select
    (80, 1, 1, 0), // Load Mode
    (80, 10, 2, 10), // Res Current
    (80, 14, 1, 50), // Max Res Factor
    (80, 15, 1, 1), // Min Res Factor
    (80, 17, 2, 500), // Ra Filter
    (80, 47, 1, 50), // Min PassedChg NiMH-LA 1st Qmax
    (80, 49, 1, 100), // Maximum Qmax Change
    (80, 53, 2, 3000), // Cell Terminate Voltage
    (80, 55, 2, 200), // Cell Term V Delta
    (80, 58, 2, 500), // ResRelax Time
    (80, 62, 2, 0), // User Rate-mA
    (80, 64, 2, 0), // User Rate-Pwr
    (80, 66, 2, 0), // Reserve Cap-mAh
    (80, 68, 2, 0), // Reserve Energy
    (80, 72, 1, 4), // Max Scale Back Grid
    (80, 73, 2, 0), // Cell Min DeltaV
    (80, 75, 1, 15), // Ra Max Delta
    (80, 76, 2, 42), // Design Resistance
    (80, 78, 1, 4), // Reference Grid
    (80, 79, 1, 10), // Qmax Max Delta %
    (80, 80, 2, 32000), // Max Res Scale
    (80, 82, 2, 1), // Min Res Scale
    (80, 84, 1, 10), // Fast Scale Start SOC
    (80, 89, 2, 40), // Charge Hys V Shift
    (80, 91, 2, 1000), // Smooth Relax Time
    (81, 0, 2, 60), // Dsg Current Threshold
    (81, 2, 2, 75), // Chg Current Threshold
    (81, 4, 2, 40), // Quit Current
    (81, 6, 2, 60), // Dsg Relax Time
    (81, 8, 1, 60), // Chg Relax Time
    (81, 9, 2, 400), // Cell Max IR Correct
    (82, 0, 2, 1000), // Qmax Cell 0
    (82, 2, 2, 0), // Cycle Count
    (82, 4, 1, 0x00), // Update Status
    (82, 5, 2, 4200), // Cell V at Chg Term
    (82, 7, 2, -299), // Avg I Last Run
    (82, 9, 2, -1131), // Avg P Last Run
    (82, 11, 2, 2), // Cell Delta Voltage
    (82, 13, 2, 20), // T Rise
    (82, 15, 2, 1000), // T Time Constant
    (88, 0, 2, 0xFF55), // R_a0 Flag
    (89, 0, 2, 0xFFFF), // R_a0x Flag
    (104, 0, 4, 0x7F71_205C), // CC Gain
    (104, 4, 4, 0x9408_98C0), // CC Delta
    (104, 8, 2, -1200), // CC Offset
    (104, 10, 1, 0), // Board Offset
    (104, 11, 1, 0), // Int Temp Offset
    (104, 12, 1, 0), // Ext Temp Offset
    (104, 14, 2, 5000), // Voltage Divider
    (107, 1, 1, 5), // Deadband
    (112, 0, 4, 0x36720414), // Sealed to Unsealed
    (112, 4, 4, 0xFFFFFFFF), // Unsealed to Full
    (112, 8, 4, 0x01234567), // Authen Key3
    (112, 12, 4, 0x89ABCDEF), // Authen Key2
    (112, 16, 4, 0xFEDCBA98), // Authen Key1
    (112, 20, 4, 0x76543210), // Authen Key0
];
