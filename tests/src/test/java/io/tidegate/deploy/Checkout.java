package io.tidegate.deploy;

import static java.util.Objects.requireNonNull;

import io.tidegate.rig.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The files of the checkout under test. */
final class Checkout {
  static final Path HOME = Path.of(requireNonNull(System.getProperty("tidegate.home")));

  private Checkout() {}

  static String read(String path) {
    try {
      return Files.readString(HOME.resolve(path));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Builds the tarball, and unpacks it into a new directory. */
  static Path install(Path directory) throws IOException {
    String printed = Child.run(HOME + "/bin/package", directory.getParent().toString()).strip();
    String tarball = printed.substring(printed.lastIndexOf('\n') + 1);
    Files.createDirectory(directory);
    Child.run("tar", "-xzf", tarball, "-C", directory.toString(), "--strip-components=1");
    return directory;
  }
}
