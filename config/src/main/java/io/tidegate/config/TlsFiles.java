package io.tidegate.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The PEM files of one end of TLS connections. {@link Certificates} loads them.
 *
 * @param cert this end's certificate, then its chain; null if it presents none
 * @param key that certificate's private key; null if it is in the same file
 * @param ca the authorities that the other end's certificate must come from. If null, clients need
 *     no certificate, and nodes one from an authority that the JVM trusts
 */
public record TlsFiles(@Nullable Path cert, @Nullable Path key, @Nullable Path ca) {
  public List<Path> paths() {
    return Stream.of(cert, key, ca).filter(Objects::nonNull).toList();
  }
}
