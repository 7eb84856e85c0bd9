package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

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

  long rssBytes() throws IOException {
    return status("VmRSS:");
  }

  long peakRssBytes() throws IOException {
    return status("VmHWM:");
  }

  private long status(String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
        .filter(line -> line.startsWith(field))
        .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
        .findFirst()
        .orElseThrow();
  }
}
