package io.tidegate.rig;

import io.tidegate.config.Address;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Collectors;

/** A proxy's config file, whose addresses stay the same from one save to the next. */
public record ConfigFile(Path path, Address listen, Address admin) {
  /** A file in the directory, not yet written, with free ports. */
  public static ConfigFile in(Path directory) {
    Address listen = FreePorts.address();
    return new ConfigFile(
        directory.resolve("tidegate-" + listen.port() + ".yaml"), listen, FreePorts.address());
  }

  /** The YAML of a pool named {@code main}; each setting is a line such as {@code replicas: 2}. */
  public static String pool(List<Address> servers, String... settings) {
    return "pools:\n  main:\n    servers: "
        + list(servers)
        + "\n"
        + String.join("\n", settings).indent(4);
  }

  /** Addresses as a YAML list. */
  public static String list(List<Address> addresses) {
    return addresses.stream().map(a -> "\"" + a + "\"").collect(Collectors.joining(", ", "[", "]"));
  }

  /** The whole file: {@code listen}, {@code admin}, then the given YAML. */
  public String text(String yaml) {
    return "listen: \"" + listen + "\"\nadmin: \"" + admin + "\"\n" + yaml;
  }

  /** Replaces the file atomically. The YAML leaves out {@code listen} and {@code admin}. */
  public void save(String yaml) {
    try {
      Path draft = Files.writeString(path.resolveSibling(path.getFileName() + ".new"), text(yaml));
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
