package io.tidegate.rig;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a running process holds, as the kernel and its JVM account for it. */
public record Usage(long pid) {
  private static final Pattern HEAP_TOTAL = Pattern.compile("Total +\\d+ +(\\d+)");

  public long rssBytes() throws IOException {
    return 1024 * status("VmRSS:");
  }

  public long peakRssBytes() throws IOException {
    return 1024 * status("VmHWM:");
  }

  public long threads() throws IOException {
    return status("Threads:");
  }

  public long descriptors() throws IOException {
    try (Stream<Path> open = Files.list(Path.of("/proc/" + pid + "/fd"))) {
      return open.count();
    }
  }

  /** Makes a JVM collect all its garbage, and returns the bytes that are left. */
  public long liveHeapBytes() {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    String histogram = Child.run(jcmd, "" + pid, "GC.class_histogram");
    Matcher total = HEAP_TOTAL.matcher(histogram);
    if (!total.find()) {
      throw new IllegalStateException("jcmd gave no class histogram: " + histogram);
    }
    return Long.parseLong(total.group(1));
  }

  private long status(String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + pid + "/status")).stream()
        .filter(line -> line.startsWith(field))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .findFirst()
        .orElseThrow();
  }
}
