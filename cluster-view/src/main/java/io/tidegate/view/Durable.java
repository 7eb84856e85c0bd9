package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** Changes to the state directory that happen whole or not at all, and survive a power cut. */
public final class Durable {
  private Durable() {}

  /** Replaces a file's text, by way of a draft in the same directory, which is made if need be. */
  public static void write(Path file, Path draft, String text) throws IOException {
    Files.createDirectories(directoryOf(file));
    Files.write(draft, text.getBytes(UTF_8), CREATE, WRITE, TRUNCATE_EXISTING, SYNC);
    rename(draft, file);
  }

  /** Renames a file within its directory. */
  static void rename(Path from, Path to) throws IOException {
    Files.move(from, to, ATOMIC_MOVE);
    try (FileChannel entries = FileChannel.open(directoryOf(to), READ)) {
      entries.force(true);
    }
  }

  private static Path directoryOf(Path file) {
    return requireNonNull(file.toAbsolutePath().getParent());
  }
}
