package io.tidegate.config;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the proxy asks of those who connect to it.
 *
 * @param tls null if clients use no TLS
 * @param plain the addresses in {@code listen} that go without TLS all the same
 * @param users who may log in; empty if nobody has to
 */
public record SecurityConfig(
    @Nullable TlsFiles tls,
    List<Address> plain,
    List<Credentials> users,
    @Nullable Secret adminToken) {}
