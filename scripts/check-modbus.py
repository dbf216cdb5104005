"""Reads the simulated TIDA-010030 with pymodbus, over a pseudo-terminal.

Usage: check-modbus.py EXAMPLE_BINARY
"""

import re
import subprocess
import sys
from collections.abc import Iterable

from pymodbus.client import ModbusSerialClient


def check(output: Iterable[str]) -> None:
    lines = iter(output)
    truth = next(line for line in lines if line.startswith("true state"))
    milliamps, percent, *cells = map(int, re.findall(r"-?\d+", truth))
    client = ModbusSerialClient(next(lines).split()[-1], baudrate=19200, timeout=2, retries=0)
    assert client.connect()

    words = client.read_input_registers(0, count=29, device_id=1).registers
    assert words[:7] == [1, 3, 0b101111, 0, 0, 0, 0], words
    assert abs(words[7] * 10 - sum(cells)) <= 100, words
    assert abs((words[8] - 0x10000) * 10 - milliamps) <= 20, words
    assert abs(words[9] - percent) <= 2 and words[11] == 6400, words
    assert all(abs(word - 250) <= 2 for word in words[13:16]), words
    assert all(abs(word - cell) <= 8 for word, cell in zip(words[16:], cells, strict=True)), words

    assert not client.write_register(100, 2, device_id=1).isError()
    assert client.read_holding_registers(2, count=1, device_id=1).registers == [0b001111]
    assert not client.write_registers(100, [3], device_id=1).isError()
    assert client.read_holding_registers(2, count=1, device_id=1).registers == [0b101111]

    assert client.write_coil(0, True, device_id=1).exception_code == 1
    assert client.read_input_registers(28, count=2, device_id=1).exception_code == 2
    assert client.write_register(100, 99, device_id=1).exception_code == 3
    print(f"pymodbus read {len(words)} registers that match the simulator")


def main(example: str) -> None:
    with subprocess.Popen([example, "--modbus", "60"], stdout=subprocess.PIPE, text=True) as pack:
        try:
            check(pack.stdout or [])
        finally:
            pack.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
