package io.tidegate.proxy.cli;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options of every command that asks a running proxy. */
final class AdminOptions {
  @Option(
      names = "--admin",
      paramLabel = "ADDRESS",
      defaultValue = "${env:TIDEGATE_ADMIN}",
      converter = Converter.class,
      description = "The proxy's admin address. Default: $TIDEGATE_ADMIN, or 127.0.0.1:9150.")
  private @Nullable Address address;

  @Option(names = "--json", description = "Print the proxy's JSON.")
  boolean json;

  AdminClient client() {
    return new AdminClient(address == null ? ConfigReader.DEFAULT_ADMIN : address);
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
