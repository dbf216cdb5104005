"""Decodes the TIDA-01537 example's CAN log with cantools, and compares it with the simulated cells.

Usage: check-can.py DBC LOG TRUTH
"""

import csv
import sys

import can
import cantools


def main(dbc: str, log: str, truth_file: str) -> None:
    database = cantools.database.load_file(dbc, strict=True)
    frames = [
        database.decode_message(frame.arbitration_id, frame.data) | {"id": frame.arbitration_id}
        for frame in can.CanutilsLogReader(log)
    ]
    latest = {name: value for frame in frames for name, value in frame.items()}
    with open(truth_file, newline="") as file:
        truth = {row["signal"]: float(row["value"]) for row in csv.DictReader(file)}
    cells = [value for name, value in truth.items() if name.startswith("Cell")]
    assert (len(cells), len(truth)) == (96, 96 + 48)

    truth |= {"LowestCell": min(cells), "HighestCell": max(cells)}
    for name, value in truth.items():
        tolerance = 0.2 if name.startswith("Temperature") else 0.0003
        assert abs(latest[name] - value) <= tolerance, (name, latest[name], value)
    assert abs(latest["PackVoltage"] - sum(cells)) <= 0.03, latest["PackVoltage"]
    healthy = {"PmicState": "Active", "DriversEnabled": 1, "ChargeAllowed": 1, "Latched": 0}
    assert all(latest[name] == value for name, value in healthy.items()), latest

    summaries = [frame for frame in frames if "PackVoltage" in frame]
    steps = [(b["Counter"] - a["Counter"]) % 256 for a, b in zip(summaries, summaries[1:])]
    # It jumps only over the part of the test that is not logged, and at the reset.
    assert sum(step != 1 for step in steps) <= 2, steps
    assert any(frame["BalanceMode"] == "Test" and frame["Balancing"] for frame in summaries)
    assert any(frame.get("Cell96Balancing") for frame in frames)
    assert any(frame.get("NoCellData") == 0 for frame in frames)
    print(f"{len(frames)} frames decoded; {len(truth)} values match the simulator")


if __name__ == "__main__":
    main(*sys.argv[1:])
