/* Just enough to be measured: no vector table and no start-up code. */
ENTRY(start)
SECTIONS {
  .text 0x100 : { *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }
  .data : { *(.data .data.*) }
  .bss : { *(.bss .bss.*) }
  .sizes 0 (INFO) : { KEEP(*(.sizes)) }
  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab.*) }
}
