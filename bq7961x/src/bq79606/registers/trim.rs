//! Calibration.

crate::registers::registers! {
    crate::Bq79606;
    0x0035 Nvm Cell1Gain(u8) CELL1_GAIN "The user's gain trim for CELL1." { GAIN[7:0] "Signed." }
    0x0036 Nvm Cell2Gain(u8) CELL2_GAIN "The user's gain trim for CELL2." { GAIN[7:0] "Signed." }
    0x0037 Nvm Cell3Gain(u8) CELL3_GAIN "The user's gain trim for CELL3." { GAIN[7:0] "Signed." }
    0x0038 Nvm Cell4Gain(u8) CELL4_GAIN "The user's gain trim for CELL4." { GAIN[7:0] "Signed." }
    0x0039 Nvm Cell5Gain(u8) CELL5_GAIN "The user's gain trim for CELL5." { GAIN[7:0] "Signed." }
    0x003A Nvm Cell6Gain(u8) CELL6_GAIN "The user's gain trim for CELL6." { GAIN[7:0] "Signed." }
    0x003B Nvm Cell1Off(u8) CELL1_OFF "The user's offset trim for CELL1." { OFFSET[7:0] "Signed." }
    0x003C Nvm Cell2Off(u8) CELL2_OFF "The user's offset trim for CELL2." { OFFSET[7:0] "Signed." }
    0x003D Nvm Cell3Off(u8) CELL3_OFF "The user's offset trim for CELL3." { OFFSET[7:0] "Signed." }
    0x003E Nvm Cell4Off(u8) CELL4_OFF "The user's offset trim for CELL4." { OFFSET[7:0] "Signed." }
    0x003F Nvm Cell5Off(u8) CELL5_OFF "The user's offset trim for CELL5." { OFFSET[7:0] "Signed." }
    0x0040 Nvm Cell6Off(u8) CELL6_OFF "The user's offset trim for CELL6." { OFFSET[7:0] "Signed." }
    0x0041 Nvm Gpio1Gain(u8) GPIO1_GAIN "The user's gain trim for GPIO1." { GAIN[7:0] "Signed." }
    0x0042 Nvm Gpio2Gain(u8) GPIO2_GAIN "The user's gain trim for GPIO2." { GAIN[7:0] "Signed." }
    0x0043 Nvm Gpio3Gain(u8) GPIO3_GAIN "The user's gain trim for GPIO3." { GAIN[7:0] "Signed." }
    0x0044 Nvm Gpio4Gain(u8) GPIO4_GAIN "The user's gain trim for GPIO4." { GAIN[7:0] "Signed." }
    0x0045 Nvm Gpio5Gain(u8) GPIO5_GAIN "The user's gain trim for GPIO5." { GAIN[7:0] "Signed." }
    0x0046 Nvm Gpio6Gain(u8) GPIO6_GAIN "The user's gain trim for GPIO6." { GAIN[7:0] "Signed." }
    0x0047 Nvm Gpio1Off(u8) GPIO1_OFF "The user's offset trim for GPIO1." { OFFSET[7:0] "Signed." }
    0x0048 Nvm Gpio2Off(u8) GPIO2_OFF "The user's offset trim for GPIO2." { OFFSET[7:0] "Signed." }
    0x0049 Nvm Gpio3Off(u8) GPIO3_OFF "The user's offset trim for GPIO3." { OFFSET[7:0] "Signed." }
    0x004A Nvm Gpio4Off(u8) GPIO4_OFF "The user's offset trim for GPIO4." { OFFSET[7:0] "Signed." }
    0x004B Nvm Gpio5Off(u8) GPIO5_OFF "The user's offset trim for GPIO5." { OFFSET[7:0] "Signed." }
    0x004C Nvm Gpio6Off(u8) GPIO6_OFF "The user's offset trim for GPIO6." { OFFSET[7:0] "Signed." }
    0x004D Nvm GpauxcellGain(u8) GPAUXCELL_GAIN "The user's gain trim for GPAUXCELL." {
        GAIN[7:0] "Signed."
    }
    0x004E Nvm GpauxcellOff(u8) GPAUXCELL_OFF "The user's offset trim for GPAUXCELL." {
        OFFSET[7:0] "Signed."
    }
    0x004F Nvm GpauxGain(u8) GPAUX_GAIN "The user's gain trim for GPAUX." { GAIN[7:0] "Signed." }
    0x0050 Nvm GpauxOff(u8) GPAUX_OFF "The user's offset trim for GPAUX." { OFFSET[7:0] "Signed." }
    0x0051 ReadOnly Vc1coeff1(u8) VC1COEFF1 "Factory correction for VC1." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x0052 ReadOnly Vc1coeff2(u8) VC1COEFF2 "Factory correction for VC1." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x0053 ReadOnly Vc1coeff3(u8) VC1COEFF3 "Factory correction for VC1." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x0054 ReadOnly Vc1coeff4(u8) VC1COEFF4 "Factory correction for VC1." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x0055 ReadOnly Vc1coeff5(u8) VC1COEFF5 "Factory correction for VC1." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x0056 ReadOnly Vc1coeff6(u8) VC1COEFF6 "Factory correction for VC1." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x0057 ReadOnly Vc1coeff7(u8) VC1COEFF7 "Factory correction for VC1." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x0058 ReadOnly Vc1coeff8(u8) VC1COEFF8 "Factory correction for VC1." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x0059 ReadOnly Vc1coeff9(u8) VC1COEFF9 "Factory correction for VC1." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x005A ReadOnly Vc1coeff10(u8) VC1COEFF10 "Factory correction for VC1." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x005B ReadOnly Vc1coeff11(u8) VC1COEFF11 "Factory correction for VC1." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x005C ReadOnly Vc1coeff12(u8) VC1COEFF12 "Factory correction for VC1." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x005D ReadOnly Vc1coeff13(u8) VC1COEFF13 "Factory correction for VC1." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x005E ReadOnly Vc1coeff14(u8) VC1COEFF14 "Factory correction for VC1." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x005F ReadOnly Vc2coeff1(u8) VC2COEFF1 "Factory correction for VC2." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x0060 ReadOnly Vc2coeff2(u8) VC2COEFF2 "Factory correction for VC2." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x0061 ReadOnly Vc2coeff3(u8) VC2COEFF3 "Factory correction for VC2." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x0062 ReadOnly Vc2coeff4(u8) VC2COEFF4 "Factory correction for VC2." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x0063 ReadOnly Vc2coeff5(u8) VC2COEFF5 "Factory correction for VC2." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x0064 ReadOnly Vc2coeff6(u8) VC2COEFF6 "Factory correction for VC2." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x0065 ReadOnly Vc2coeff7(u8) VC2COEFF7 "Factory correction for VC2." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x0066 ReadOnly Vc2coeff8(u8) VC2COEFF8 "Factory correction for VC2." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x0067 ReadOnly Vc2coeff9(u8) VC2COEFF9 "Factory correction for VC2." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x0068 ReadOnly Vc2coeff10(u8) VC2COEFF10 "Factory correction for VC2." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x0069 ReadOnly Vc2coeff11(u8) VC2COEFF11 "Factory correction for VC2." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x006A ReadOnly Vc2coeff12(u8) VC2COEFF12 "Factory correction for VC2." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x006B ReadOnly Vc2coeff13(u8) VC2COEFF13 "Factory correction for VC2." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x006C ReadOnly Vc2coeff14(u8) VC2COEFF14 "Factory correction for VC2." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x006D ReadOnly Vc3coeff1(u8) VC3COEFF1 "Factory correction for VC3." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x006E ReadOnly Vc3coeff2(u8) VC3COEFF2 "Factory correction for VC3." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x006F ReadOnly Vc3coeff3(u8) VC3COEFF3 "Factory correction for VC3." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x0070 ReadOnly Vc3coeff4(u8) VC3COEFF4 "Factory correction for VC3." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x0071 ReadOnly Vc3coeff5(u8) VC3COEFF5 "Factory correction for VC3." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x0072 ReadOnly Vc3coeff6(u8) VC3COEFF6 "Factory correction for VC3." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x0073 ReadOnly Vc3coeff7(u8) VC3COEFF7 "Factory correction for VC3." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x0074 ReadOnly Vc3coeff8(u8) VC3COEFF8 "Factory correction for VC3." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x0075 ReadOnly Vc3coeff9(u8) VC3COEFF9 "Factory correction for VC3." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x0076 ReadOnly Vc3coeff10(u8) VC3COEFF10 "Factory correction for VC3." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x0077 ReadOnly Vc3coeff11(u8) VC3COEFF11 "Factory correction for VC3." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x0078 ReadOnly Vc3coeff12(u8) VC3COEFF12 "Factory correction for VC3." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x0079 ReadOnly Vc3coeff13(u8) VC3COEFF13 "Factory correction for VC3." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x007A ReadOnly Vc3coeff14(u8) VC3COEFF14 "Factory correction for VC3." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x007B ReadOnly Vc4coeff1(u8) VC4COEFF1 "Factory correction for VC4." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x007C ReadOnly Vc4coeff2(u8) VC4COEFF2 "Factory correction for VC4." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x007D ReadOnly Vc4coeff3(u8) VC4COEFF3 "Factory correction for VC4." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x007E ReadOnly Vc4coeff4(u8) VC4COEFF4 "Factory correction for VC4." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x007F ReadOnly Vc4coeff5(u8) VC4COEFF5 "Factory correction for VC4." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x0080 ReadOnly Vc4coeff6(u8) VC4COEFF6 "Factory correction for VC4." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x0081 ReadOnly Vc4coeff7(u8) VC4COEFF7 "Factory correction for VC4." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x0082 ReadOnly Vc4coeff8(u8) VC4COEFF8 "Factory correction for VC4." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x0083 ReadOnly Vc4coeff9(u8) VC4COEFF9 "Factory correction for VC4." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x0084 ReadOnly Vc4coeff10(u8) VC4COEFF10 "Factory correction for VC4." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x0085 ReadOnly Vc4coeff11(u8) VC4COEFF11 "Factory correction for VC4." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x0086 ReadOnly Vc4coeff12(u8) VC4COEFF12 "Factory correction for VC4." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x0087 ReadOnly Vc4coeff13(u8) VC4COEFF13 "Factory correction for VC4." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x0088 ReadOnly Vc4coeff14(u8) VC4COEFF14 "Factory correction for VC4." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x0089 ReadOnly Vc5coeff1(u8) VC5COEFF1 "Factory correction for VC5." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x008A ReadOnly Vc5coeff2(u8) VC5COEFF2 "Factory correction for VC5." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x008B ReadOnly Vc5coeff3(u8) VC5COEFF3 "Factory correction for VC5." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x008C ReadOnly Vc5coeff4(u8) VC5COEFF4 "Factory correction for VC5." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x008D ReadOnly Vc5coeff5(u8) VC5COEFF5 "Factory correction for VC5." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x008E ReadOnly Vc5coeff6(u8) VC5COEFF6 "Factory correction for VC5." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x008F ReadOnly Vc5coeff7(u8) VC5COEFF7 "Factory correction for VC5." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x0090 ReadOnly Vc5coeff8(u8) VC5COEFF8 "Factory correction for VC5." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x0091 ReadOnly Vc5coeff9(u8) VC5COEFF9 "Factory correction for VC5." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x0092 ReadOnly Vc5coeff10(u8) VC5COEFF10 "Factory correction for VC5." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x0093 ReadOnly Vc5coeff11(u8) VC5COEFF11 "Factory correction for VC5." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x0094 ReadOnly Vc5coeff12(u8) VC5COEFF12 "Factory correction for VC5." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x0095 ReadOnly Vc5coeff13(u8) VC5COEFF13 "Factory correction for VC5." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x0096 ReadOnly Vc5coeff14(u8) VC5COEFF14 "Factory correction for VC5." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x0097 ReadOnly Vc6coeff1(u8) VC6COEFF1 "Factory correction for VC6." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x0098 ReadOnly Vc6coeff2(u8) VC6COEFF2 "Factory correction for VC6." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x0099 ReadOnly Vc6coeff3(u8) VC6COEFF3 "Factory correction for VC6." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x009A ReadOnly Vc6coeff4(u8) VC6COEFF4 "Factory correction for VC6." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x009B ReadOnly Vc6coeff5(u8) VC6COEFF5 "Factory correction for VC6." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x009C ReadOnly Vc6coeff6(u8) VC6COEFF6 "Factory correction for VC6." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x009D ReadOnly Vc6coeff7(u8) VC6COEFF7 "Factory correction for VC6." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x009E ReadOnly Vc6coeff8(u8) VC6COEFF8 "Factory correction for VC6." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x009F ReadOnly Vc6coeff9(u8) VC6COEFF9 "Factory correction for VC6." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x00A0 ReadOnly Vc6coeff10(u8) VC6COEFF10 "Factory correction for VC6." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x00A1 ReadOnly Vc6coeff11(u8) VC6COEFF11 "Factory correction for VC6." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x00A2 ReadOnly Vc6coeff12(u8) VC6COEFF12 "Factory correction for VC6." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x00A3 ReadOnly Vc6coeff13(u8) VC6COEFF13 "Factory correction for VC6." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x00A4 ReadOnly Vc6coeff14(u8) VC6COEFF14 "Factory correction for VC6." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x00A5 ReadOnly Vauxcoeff1(u8) VAUXCOEFF1 "Factory correction for VAUX." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x00A6 ReadOnly Vauxcoeff2(u8) VAUXCOEFF2 "Factory correction for VAUX." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x00A7 ReadOnly Vauxcoeff3(u8) VAUXCOEFF3 "Factory correction for VAUX." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x00A8 ReadOnly Vauxcoeff4(u8) VAUXCOEFF4 "Factory correction for VAUX." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x00A9 ReadOnly Vauxcoeff5(u8) VAUXCOEFF5 "Factory correction for VAUX." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x00AA ReadOnly Vauxcoeff6(u8) VAUXCOEFF6 "Factory correction for VAUX." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x00AB ReadOnly Vauxcoeff7(u8) VAUXCOEFF7 "Factory correction for VAUX." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x00AC ReadOnly Vauxcoeff8(u8) VAUXCOEFF8 "Factory correction for VAUX." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x00AD ReadOnly Vauxcoeff9(u8) VAUXCOEFF9 "Factory correction for VAUX." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x00AE ReadOnly Vauxcoeff10(u8) VAUXCOEFF10 "Factory correction for VAUX." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x00AF ReadOnly Vauxcoeff11(u8) VAUXCOEFF11 "Factory correction for VAUX." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x00B0 ReadOnly Vauxcoeff12(u8) VAUXCOEFF12 "Factory correction for VAUX." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x00B1 ReadOnly Vauxcoeff13(u8) VAUXCOEFF13 "Factory correction for VAUX." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x00B2 ReadOnly Vauxcoeff14(u8) VAUXCOEFF14 "Factory correction for VAUX." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x00B3 ReadOnly Vauxcellcoeff1(u8) VAUXCELLCOEFF1 "Factory correction for VAUXCELL." {
        TC0A[7:0] "Part of coefficient 0A."
    }
    0x00B4 ReadOnly Vauxcellcoeff2(u8) VAUXCELLCOEFF2 "Factory correction for VAUXCELL." {
        TC1A[7] "Part of coefficient 1A." TC0A[6:0] "Part of coefficient 0A."
    }
    0x00B5 ReadOnly Vauxcellcoeff3(u8) VAUXCELLCOEFF3 "Factory correction for VAUXCELL." {
        TC1A[7:0] "Part of coefficient 1A."
    }
    0x00B6 ReadOnly Vauxcellcoeff4(u8) VAUXCELLCOEFF4 "Factory correction for VAUXCELL." {
        TC2A[7:5] "Part of coefficient 2A." TC1A[4:0] "Part of coefficient 1A."
    }
    0x00B7 ReadOnly Vauxcellcoeff5(u8) VAUXCELLCOEFF5 "Factory correction for VAUXCELL." {
        TC2A[7:0] "Part of coefficient 2A."
    }
    0x00B8 ReadOnly Vauxcellcoeff6(u8) VAUXCELLCOEFF6 "Factory correction for VAUXCELL." {
        TC3A[7:3] "Part of coefficient 3A." TC2A[2:0] "Part of coefficient 2A."
    }
    0x00B9 ReadOnly Vauxcellcoeff7(u8) VAUXCELLCOEFF7 "Factory correction for VAUXCELL." {
        TC3A[6:0] "Part of coefficient 3A."
    }
    0x00BA ReadOnly Vauxcellcoeff8(u8) VAUXCELLCOEFF8 "Factory correction for VAUXCELL." {
        TC4A[7:0] "Part of coefficient 4A."
    }
    0x00BB ReadOnly Vauxcellcoeff9(u8) VAUXCELLCOEFF9 "Factory correction for VAUXCELL." {
        TC0B[7:4] "Part of coefficient 0B." TC4A[3:0] "Part of coefficient 4A."
    }
    0x00BC ReadOnly Vauxcellcoeff10(u8) VAUXCELLCOEFF10 "Factory correction for VAUXCELL." {
        TC0B[7:0] "Part of coefficient 0B."
    }
    0x00BD ReadOnly Vauxcellcoeff11(u8) VAUXCELLCOEFF11 "Factory correction for VAUXCELL." {
        TC1B[7:2] "Part of coefficient 1B." TC0B[1:0] "Part of coefficient 0B."
    }
    0x00BE ReadOnly Vauxcellcoeff12(u8) VAUXCELLCOEFF12 "Factory correction for VAUXCELL." {
        TC2B[7:6] "Part of coefficient 2B." TC1B[5:0] "Part of coefficient 1B."
    }
    0x00BF ReadOnly Vauxcellcoeff13(u8) VAUXCELLCOEFF13 "Factory correction for VAUXCELL." {
        TC2B[7:0] "Part of coefficient 2B."
    }
    0x00C0 ReadOnly Vauxcellcoeff14(u8) VAUXCELLCOEFF14 "Factory correction for VAUXCELL." {
        TC2B[1:0] "Part of coefficient 2B."
    }
    0x00C1 Nvm Spare6(u8) SPARE_6 "Factory data: leave it as it is." {
        VPTAT_OFFSET[7:0] "In mV, signed."
    }
}
