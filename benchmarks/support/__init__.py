"""Data, simulators and rigs that the benchmarks and the tests share."""
