package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.Usage;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;

/** A contender's running process, as the kernel accounts for it. */
record Target(Address address, Child process) {
  void awaitReady() {
    Wait.until(
        () -> "a first write through " + process,
        Wait.PATIENCE,
        () -> {
          process.requireAlive();
          try (Wire wire = Wire.to(address)) {
            return wire.call("delete ready").equals("NOT_FOUND");
          }
        });
  }

  /** User and system time of all its threads. */
  long cpuNanos() {
    process.requireAlive();
    return process.handle().info().totalCpuDuration().orElseThrow().toNanos();
  }

  Usage usage() {
    return new Usage(process.pid());
  }
}
