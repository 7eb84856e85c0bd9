package io.tidegate.fuzz;

import com.code_intelligence.jazzer.Jazzer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Runs Jazzer on one target. The arguments are its name, the seconds, and a corpus directory. */
public final class Guided {
  private static Target target;

  private Guided() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Path corpus = Files.createDirectories(Path.of(args[2]));
    // Jazzer instruments only what is loaded after it starts, so the target is not touched here.
    System.setProperty("fuzz.target", args[0]);
    System.setProperty("fuzz.corpus", corpus.toString());
    Jazzer.main(
        new String[] {
          "--target_class=" + Guided.class.getName(),
          "--instrumentation_includes=io.tidegate.**",
          "--instrumentation_excludes=io.tidegate.fuzz.**",
          "--reproducer_path=" + corpus.getParent(),
          "-artifact_prefix=" + corpus.getParent() + "/",
          "-max_total_time=" + args[1],
          "-max_len=4096",
          corpus.toString()
        });
  }

  public static void fuzzerInitialize() throws IOException {
    target = Target.valueOf(System.getProperty("fuzz.target").toUpperCase(Locale.ROOT));
    List<byte[]> seeds = target.seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(Path.of(System.getProperty("fuzz.corpus"), "seed-" + i), seeds.get(i));
    }
  }

  public static void fuzzerTestOneInput(byte[] data) {
    target.check(data);
  }
}
