package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Secret;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options of every command that asks a running proxy. */
final class AdminOptions {
  private static final int MAX_TOKEN = 512;

  @Option(
      names = "--admin",
      paramLabel = "ADDRESS",
      defaultValue = "${env:TIDEGATE_ADMIN}",
      converter = Converter.class,
      description = "The proxy's admin address. Default: $TIDEGATE_ADMIN, or 127.0.0.1:9150.")
  private @Nullable Address address;

  @Option(
      names = "--token",
      paramLabel = "TOKEN",
      description =
          "The admin token, which other users can see here. Default: $TIDEGATE_ADMIN_TOKEN.")
  private @Nullable String token;

  @Option(names = "--token-file", paramLabel = "FILE", description = "A file with the admin token.")
  private @Nullable Path tokenFile;

  @Option(names = "--json", description = "Print the proxy's JSON.")
  boolean json;

  AdminClient client() {
    return new AdminClient(address == null ? ConfigReader.DEFAULT_ADMIN : address, secret());
  }

  private @Nullable Secret secret() {
    String text = token;
    if (text == null) {
      text = tokenFile == null ? System.getenv("TIDEGATE_ADMIN_TOKEN") : read(tokenFile);
    }
    if (text == null || text.isBlank()) {
      return null;
    }
    if (!text.strip().matches("[!-~]{1," + MAX_TOKEN + "}")) {
      throw new Failure(Failure.FAILED, "the admin token must be one word of ASCII characters");
    }
    return new Secret(text.strip());
  }

  private static String read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(2 * MAX_TOKEN), UTF_8);
    } catch (IOException e) {
      throw new Failure(
          Failure.FAILED,
          "can't read the token file " + file + "; check the path and its permissions");
    }
  }

  /** Takes an address as the config spells it, or as a browser does. */
  static final class Converter implements ITypeConverter<Address> {
    @Override
    public Address convert(String text) {
      String bare = text.replaceAll("^http://|/$", "");
      Address usual = ConfigReader.DEFAULT_ADMIN;
      Address parsed;
      try {
        parsed = Address.parse(bare.replaceFirst("^:?(?=\\d+$)", usual.host() + ":"), usual.port());
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
      if (parsed.isUnix()) {
        throw new TypeConversionException("the admin address is TCP; write HOST:PORT");
      }
      return parsed;
    }
  }
}
