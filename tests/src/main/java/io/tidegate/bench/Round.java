package io.tidegate.bench;

import java.io.IOException;

/** One run of load, and the CPU time in microseconds that its target spent on each request. */
record Round(Sample sample, double cpuMicros) {
  interface Run {
    Sample run() throws IOException;
  }

  static Round of(Target target, Run run) throws IOException {
    long before = target.cpuNanos();
    Sample sample = run.run();
    return new Round(sample, (target.cpuNanos() - before) / 1e3 / sample.requests());
  }
}
