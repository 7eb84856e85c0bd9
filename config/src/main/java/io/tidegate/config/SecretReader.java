package io.tidegate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Reads a secret, written in place or as {@code {file: PATH}}. No error quotes it. */
final class SecretReader {
  private static final int MAX_BYTES = 512;
  private static final int MAX_FILE_BYTES = 4096;
  private static final Pattern KEY = Pattern.compile("(?i)(password|token|secret)[\"']? *[:= ]");

  private SecretReader() {}

  /** Reads a secret. The check throws IllegalArgumentException, and must not quote the text. */
  static Optional<Secret> read(Value value, Consumer<String> check) {
    if (!value.isSection()) {
      return value.as(text -> secret(text, check));
    }
    Value file = value.section().require("file", "write {file: PATH}, or put the secret in quotes");
    return file.as(path -> secret(load(value.reading().resolve(Scalars.label(path))), check));
  }

  /** Whether a line of the file may hold a secret, so that no error may quote from it. */
  static boolean mayBeIn(String line) {
    return KEY.matcher(line).find();
  }

  private static String load(Path file) {
    try {
      return new String(SmallFile.read(file, MAX_FILE_BYTES), UTF_8).strip();
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static Secret secret(String text, Consumer<String> check) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("is empty; give it a value");
    }
    if (text.getBytes(UTF_8).length > MAX_BYTES
        || text.chars().anyMatch(c -> Printable.isHidden(c) || c == '\uFFFD')) {
      throw new IllegalArgumentException(
          "is not valid; write one line of at most " + MAX_BYTES + " bytes of UTF-8");
    }
    check.accept(text);
    return new Secret(text);
  }
}
