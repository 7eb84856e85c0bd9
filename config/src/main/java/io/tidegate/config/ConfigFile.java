package io.tidegate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Turns a file into text, in whichever Unicode encoding an editor saved it. */
final class ConfigFile {
  static final int MAX_BYTES = 2 << 20;

  private ConfigFile() {}

  /** The file's bytes, but no more than it takes to see that there are too many. */
  static byte[] load(Path file) throws ConfigException {
    if (Files.isDirectory(file)) {
      throw unusable(file, "this is a directory; name the config file in it");
    }
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw unusable(file, "no such file; check the path");
    } catch (AccessDeniedException e) {
      throw unusable(file, "permission denied; let this user read the file");
    } catch (IOException e) {
      throw unusable(file, "can't be read: " + e.getMessage());
    }
  }

  /** Undecodable bytes become U+FFFD: harmless in a comment, and refused in a value. */
  static String decode(byte[] bytes, Path file) throws ConfigException {
    if (bytes.length > MAX_BYTES) {
      throw unusable(file, "larger than the 2MB that a config may be; is this the right file?");
    }
    return new String(bytes, charset(bytes));
  }

  /** YAML 1.2's rule: a byte-order mark, or else the zero bytes of the first character. */
  private static Charset charset(byte[] bytes) {
    if (bytes.length < 4) {
      return UTF_8;
    }
    int head = ByteBuffer.wrap(bytes).getInt();
    if (head >>> 16 == 0) {
      return Charset.forName("UTF-32BE");
    }
    if ((head & 0xffff) == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (head >>> 16 == 0xfeff || bytes[0] == 0) {
      return StandardCharsets.UTF_16BE;
    }
    return head >>> 16 == 0xfffe || bytes[1] == 0 ? StandardCharsets.UTF_16LE : UTF_8;
  }

  private static ConfigException unusable(Path file, String why) {
    return new ConfigException(Printable.escape(file + ": " + why));
  }
}
