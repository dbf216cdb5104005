//! Conversion results.

crate::registers::registers! {
    crate::Bq79606;
    0x0207 ReadOnly Vcell1Filtered(i16) VCELL1_HF VCELL1_LF "Cell 1, filtered, in 190.7349 µV."
    0x0209 ReadOnly Vcell2Filtered(i16) VCELL2_HF VCELL2_LF "Cell 2, filtered, in 190.7349 µV."
    0x020B ReadOnly Vcell3Filtered(i16) VCELL3_HF VCELL3_LF "Cell 3, filtered, in 190.7349 µV."
    0x020D ReadOnly Vcell4Filtered(i16) VCELL4_HF VCELL4_LF "Cell 4, filtered, in 190.7349 µV."
    0x020F ReadOnly Vcell5Filtered(i16) VCELL5_HF VCELL5_LF "Cell 5, filtered, in 190.7349 µV."
    0x0211 ReadOnly Vcell6Filtered(i16) VCELL6_HF VCELL6_LF "Cell 6, filtered, in 190.7349 µV."
    0x0213 ReadOnly ConvCnt(u16) CONV_CNTH CONV_CNTL "Conversions since this was last read."
    0x0215 ReadOnly Vcell1(i16) VCELL1H VCELL1L "Cell 1, in 190.7349 µV."
    0x0217 ReadOnly Vcell2(i16) VCELL2H VCELL2L "Cell 2, in 190.7349 µV."
    0x0219 ReadOnly Vcell3(i16) VCELL3H VCELL3L "Cell 3, in 190.7349 µV."
    0x021B ReadOnly Vcell4(i16) VCELL4H VCELL4L "Cell 4, in 190.7349 µV."
    0x021D ReadOnly Vcell5(i16) VCELL5H VCELL5L "Cell 5, in 190.7349 µV."
    0x021F ReadOnly Vcell6(i16) VCELL6H VCELL6L "Cell 6, in 190.7349 µV."
    0x0221 ReadOnly VcellFactcorr(i16) VCELL_FACTCORRH VCELL_FACTCORRL "The selected VCELL input without the user's trim."
    0x0223 ReadOnly AuxCell(i16) AUX_CELLH AUX_CELLL "The selected cell, in 381.4698 µV."
    0x0225 ReadOnly AuxBat(i16) AUX_BATH AUX_BATL "The module, in 2.827 mV."
    0x0227 ReadOnly AuxRef2(i16) AUX_REF2H AUX_REF2L "REF2, in 190.7349 µV."
    0x0229 ReadOnly AuxZero(i16) AUX_ZEROH AUX_ZEROL "ZERO, in 190.7349 µV."
    0x022B ReadOnly AuxAvdd(i16) AUX_AVDDH AUX_AVDDL "AVDD, in 381.622 µV."
    0x022D ReadOnly AuxGpio1(i16) AUX_GPIO1H AUX_GPIO1L "GPIO1, in 190.7349 µV."
    0x022F ReadOnly AuxGpio2(i16) AUX_GPIO2H AUX_GPIO2L "GPIO2, in 190.7349 µV."
    0x0231 ReadOnly AuxGpio3(i16) AUX_GPIO3H AUX_GPIO3L "GPIO3, in 190.7349 µV."
    0x0233 ReadOnly AuxGpio4(i16) AUX_GPIO4H AUX_GPIO4L "GPIO4, in 190.7349 µV."
    0x0235 ReadOnly AuxGpio5(i16) AUX_GPIO5H AUX_GPIO5L "GPIO5, in 190.7349 µV."
    0x0237 ReadOnly AuxGpio6(i16) AUX_GPIO6H AUX_GPIO6L "GPIO6, in 190.7349 µV."
    0x0239 ReadOnly AuxFactcorr(i16) AUX_FACTCORRH AUX_FACTCORRL "The selected AUX input without the user's trim."
    0x023B ReadOnly DieTemp(i16) DIE_TEMPH DIE_TEMPL "The die, in 0.02553 °C."
    0x023D ReadOnly AuxRef3(i16) AUX_REF3H AUX_REF3L "REF3, in 190.7349 µV."
    0x023F ReadOnly AuxOvDac(i16) AUX_OV_DACH AUX_OV_DACL "OV_DAC, in 190.7349 µV."
    0x0241 ReadOnly AuxUvDac(i16) AUX_UV_DACH AUX_UV_DACL "UV_DAC, in 190.7349 µV."
    0x0243 ReadOnly AuxOtDac(i16) AUX_OT_DACH AUX_OT_DACL "OT_DAC, in 190.7349 µV."
    0x0245 ReadOnly AuxUtDac(i16) AUX_UT_DACH AUX_UT_DACL "UT_DAC, in 190.7349 µV."
    0x0247 ReadOnly AuxTwarnPtat(i16) AUX_TWARN_PTATH AUX_TWARN_PTATL "TWARN_PTAT, in 190.7349 µV."
    0x0249 ReadOnly AuxDvdd(i16) AUX_DVDDH AUX_DVDDL "DVDD, in 190.7349 µV."
    0x024B ReadOnly AuxTsref(i16) AUX_TSREFH AUX_TSREFL "TSREF, in 190.7349 µV."
    0x024D ReadOnly AuxCvdd(i16) AUX_CVDDH AUX_CVDDL "CVDD, in 548.47 µV."
    0x024F ReadOnly AuxAvaoRef(i16) AUX_AVAO_REFH AUX_AVAO_REFL "AVAO_REF, in 190.7349 µV."
    0x02C0 ReadOnly Vcell1Uncorrected(i16) VCELL1_HU VCELL1_MU "VCELL1, uncorrected: the upper 16 bits."
    0x02C2 ReadOnly Vcell1Lu(u8) VCELL1_LU "VCELL1, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02C3 ReadOnly Vcell2Uncorrected(i16) VCELL2_HU VCELL2_MU "VCELL2, uncorrected: the upper 16 bits."
    0x02C5 ReadOnly Vcell2Lu(u8) VCELL2_LU "VCELL2, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02C6 ReadOnly Vcell3Uncorrected(i16) VCELL3_HU VCELL3_MU "VCELL3, uncorrected: the upper 16 bits."
    0x02C8 ReadOnly Vcell3Lu(u8) VCELL3_LU "VCELL3, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02C9 ReadOnly Vcell4Uncorrected(i16) VCELL4_HU VCELL4_MU "VCELL4, uncorrected: the upper 16 bits."
    0x02CB ReadOnly Vcell4Lu(u8) VCELL4_LU "VCELL4, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02CC ReadOnly Vcell5Uncorrected(i16) VCELL5_HU VCELL5_MU "VCELL5, uncorrected: the upper 16 bits."
    0x02CE ReadOnly Vcell5Lu(u8) VCELL5_LU "VCELL5, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02CF ReadOnly Vcell6Uncorrected(i16) VCELL6_HU VCELL6_MU "VCELL6, uncorrected: the upper 16 bits."
    0x02D1 ReadOnly Vcell6Lu(u8) VCELL6_LU "VCELL6, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02D2 ReadOnly AuxBatUncorrected(i16) AUX_BAT_HU AUX_BAT_LU "AUX_BAT, uncorrected: the upper 16 bits."
    0x02D4 ReadOnly AuxGpio1Uncorrected(i16) AUX_GPIO1_HU AUX_GPIO1_MU "AUX_GPIO1, uncorrected: the upper 16 bits."
    0x02D6 ReadOnly AuxGpio1Lu(u8) AUX_GPIO1_LU "AUX_GPIO1, uncorrected: the lowest of 24 bits. Read the upper ones first." {
        RESULT[7:0] "The bits."
    }
    0x02D7 ReadOnly AuxGpio2Uncorrected(i16) AUX_GPIO2_HU AUX_GPIO2_LU "AUX_GPIO2, uncorrected: the upper 16 bits."
    0x02D9 ReadOnly AuxGpio3Uncorrected(i16) AUX_GPIO3_HU AUX_GPIO3_LU "AUX_GPIO3, uncorrected: the upper 16 bits."
    0x02DB ReadOnly AuxGpio4Uncorrected(i16) AUX_GPIO4_HU AUX_GPIO4_LU "AUX_GPIO4, uncorrected: the upper 16 bits."
    0x02DD ReadOnly AuxGpio5Uncorrected(i16) AUX_GPIO5_HU AUX_GPIO5_LU "AUX_GPIO5, uncorrected: the upper 16 bits."
    0x02DF ReadOnly AuxGpio6Uncorrected(i16) AUX_GPIO6_HU AUX_GPIO6_LU "AUX_GPIO6, uncorrected: the upper 16 bits."
}
