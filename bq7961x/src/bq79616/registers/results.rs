//! Conversion results.

crate::registers::registers! {
    crate::Bq79616;
    0x0568 ReadOnly Vcell16(i16) VCELL16_HI VCELL16_LO "Cell 16, in 190.73 µV."
    0x056A ReadOnly Vcell15(i16) VCELL15_HI VCELL15_LO "Cell 15, in 190.73 µV."
    0x056C ReadOnly Vcell14(i16) VCELL14_HI VCELL14_LO "Cell 14, in 190.73 µV."
    0x056E ReadOnly Vcell13(i16) VCELL13_HI VCELL13_LO "Cell 13, in 190.73 µV."
    0x0570 ReadOnly Vcell12(i16) VCELL12_HI VCELL12_LO "Cell 12, in 190.73 µV."
    0x0572 ReadOnly Vcell11(i16) VCELL11_HI VCELL11_LO "Cell 11, in 190.73 µV."
    0x0574 ReadOnly Vcell10(i16) VCELL10_HI VCELL10_LO "Cell 10, in 190.73 µV."
    0x0576 ReadOnly Vcell9(i16) VCELL9_HI VCELL9_LO "Cell 9, in 190.73 µV."
    0x0578 ReadOnly Vcell8(i16) VCELL8_HI VCELL8_LO "Cell 8, in 190.73 µV."
    0x057A ReadOnly Vcell7(i16) VCELL7_HI VCELL7_LO "Cell 7, in 190.73 µV."
    0x057C ReadOnly Vcell6(i16) VCELL6_HI VCELL6_LO "Cell 6, in 190.73 µV."
    0x057E ReadOnly Vcell5(i16) VCELL5_HI VCELL5_LO "Cell 5, in 190.73 µV."
    0x0580 ReadOnly Vcell4(i16) VCELL4_HI VCELL4_LO "Cell 4, in 190.73 µV."
    0x0582 ReadOnly Vcell3(i16) VCELL3_HI VCELL3_LO "Cell 3, in 190.73 µV."
    0x0584 ReadOnly Vcell2(i16) VCELL2_HI VCELL2_LO "Cell 2, in 190.73 µV."
    0x0586 ReadOnly Vcell1(i16) VCELL1_HI VCELL1_LO "Cell 1, in 190.73 µV."
    0x0588 ReadOnly Busbar(i16) BUSBAR_HI BUSBAR_LO "The bus bar, in 30.52 µV."
    0x058C ReadOnly Tsref(i16) TSREF_HI TSREF_LO "The thermistor reference, in 169.54 µV."
    0x058E ReadOnly Gpio1(i16) GPIO1_HI GPIO1_LO "GPIO1, in 152.59 µV."
    0x0590 ReadOnly Gpio2(i16) GPIO2_HI GPIO2_LO "GPIO2, in 152.59 µV."
    0x0592 ReadOnly Gpio3(i16) GPIO3_HI GPIO3_LO "GPIO3, in 152.59 µV."
    0x0594 ReadOnly Gpio4(i16) GPIO4_HI GPIO4_LO "GPIO4, in 152.59 µV."
    0x0596 ReadOnly Gpio5(i16) GPIO5_HI GPIO5_LO "GPIO5, in 152.59 µV."
    0x0598 ReadOnly Gpio6(i16) GPIO6_HI GPIO6_LO "GPIO6, in 152.59 µV."
    0x059A ReadOnly Gpio7(i16) GPIO7_HI GPIO7_LO "GPIO7, in 152.59 µV."
    0x059C ReadOnly Gpio8(i16) GPIO8_HI GPIO8_LO "GPIO8, in 152.59 µV."
    0x05AE ReadOnly Dietemp1(i16) DIETEMP1_HI DIETEMP1_LO "The die by the main ADC, in 0.025 °C."
    0x05B0 ReadOnly Dietemp2(i16) DIETEMP2_HI DIETEMP2_LO "The die by the AUX ADC, in 0.025 °C."
    0x05B2 ReadOnly AuxCell(i16) AUX_CELL_HI AUX_CELL_LO "The selected cell, in 190.73 µV."
    0x05B4 ReadOnly AuxGpio(i16) AUX_GPIO_HI AUX_GPIO_LO "The selected GPIO, in 152.59 µV."
    0x05B6 ReadOnly AuxBat(i16) AUX_BAT_HI AUX_BAT_LO "The module, in 3.05 mV."
    0x05B8 ReadOnly AuxRefl(i16) AUX_REFL_HI AUX_REFL_LO
        "The internal voltage REFL, in 152.59 µV."
    0x05BA ReadOnly AuxVbg2(i16) AUX_VBG2_HI AUX_VBG2_LO
        "The internal voltage VBG2, in 152.59 µV."
    0x05BC ReadOnly AuxVref4p2(i16) AUX_VREF4P2_HI AUX_VREF4P2_LO
        "Named in TI's sample code only."
    0x05BE ReadOnly AuxAvaoRef(i16) AUX_AVAO_REF_HI AUX_AVAO_REF_LO
        "The internal voltage AVAO_REF, in 152.59 µV."
    0x05C0 ReadOnly AuxAvddRef(i16) AUX_AVDD_REF_HI AUX_AVDD_REF_LO
        "The internal voltage AVDD_REF, in 152.59 µV."
    0x05C2 ReadOnly AuxOvDac(i16) AUX_OV_DAC_HI AUX_OV_DAC_LO "The OV DAC, in 152.59 µV."
    0x05C4 ReadOnly AuxUvDac(i16) AUX_UV_DAC_HI AUX_UV_DAC_LO "The UV DAC, in 152.59 µV."
    0x05C6 ReadOnly AuxOtOtcbDac(i16) AUX_OT_OTCB_DAC_HI AUX_OT_OTCB_DAC_LO
        "The OT_OTCB DAC, in 152.59 µV."
    0x05C8 ReadOnly AuxUtDac(i16) AUX_UT_DAC_HI AUX_UT_DAC_LO "The UT DAC, in 152.59 µV."
    0x05CA ReadOnly AuxVcbdoneDac(i16) AUX_VCBDONE_DAC_HI AUX_VCBDONE_DAC_LO
        "The VCBDONE DAC, in 152.59 µV."
    0x05CC ReadOnly AuxVcm(i16) AUX_VCM_HI AUX_VCM_LO "The internal voltage VCM, in 152.59 µV."
    0x05CE ReadOnly Vref4p2(i16) VREF4P2_HI VREF4P2_LO "Named in TI's sample code only."
    0x05D0 ReadOnly Refovdac(i16) REFOVDAC_HI REFOVDAC_LO "The reference of the OV DAC."
    0x05D2 ReadOnly DiagMain(i16) DIAG_MAIN_HI DIAG_MAIN_LO "The main ADC's diagnostic result."
    0x05D4 ReadOnly DiagAux(i16) DIAG_AUX_HI DIAG_AUX_LO "The AUX ADC's diagnostic result."
}
