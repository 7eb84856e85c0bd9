package io.tidegate.config;

import org.jspecify.annotations.Nullable;

/**
 * What a pool's nodes ask of the proxy.
 *
 * @param tls null if they use no TLS
 * @param serverName the name in every node's certificate, if not the one in its address
 */
public record AccessConfig(
    @Nullable TlsFiles tls, @Nullable String serverName, @Nullable Credentials login) {
  public static final AccessConfig OPEN = new AccessConfig(null, null, null);
}
