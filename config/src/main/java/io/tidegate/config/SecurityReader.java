package io.tidegate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads {@code tls}, {@code auth} and {@code admin_token}, and a pool's first two. */
final class SecurityReader {
  private static final int MAX_USERS = 100;
  private static final int MAX_USER_BYTES = 255;

  private SecurityReader() {}

  static SecurityConfig read(Section top, List<Address> listen, Address admin) {
    Value tls = top.get("tls");
    Section section = tls.section();
    if (!tls.isAbsent()) {
      section.require("cert", "name the PEM file with the proxy's certificate");
    }
    List<Address> plain = new ArrayList<>();
    for (Value item : section.get("except").items()) {
      item.as(text -> listener(text, listen, item.reading())).ifPresent(plain::add);
    }
    TlsFiles files = files(tls, section, "client_ca");
    return new SecurityConfig(
        tls.isAbsent() ? null : files,
        List.copyOf(plain),
        users(top.get("auth")),
        token(top.get("admin_token"), top.get("admin"), admin));
  }

  static AccessConfig access(Section pool) {
    if (pool.reading().isRemote()) {
      // These keys name local files. Not asking for them makes them errors.
      return AccessConfig.OPEN;
    }
    Value tls = pool.get("tls");
    Value auth = pool.get("auth");
    Credentials login = credentials(auth, SecurityReader::oneWord);
    if (!tls.isAbsent() && !tls.isSection()) {
      boolean on = tls.as(Scalars::bool).orElse(false);
      return new AccessConfig(on ? new TlsFiles(null, null, null) : null, null, login);
    }
    Section section = tls.section();
    TlsFiles files = files(tls, section, "ca");
    String name = section.get("server_name").as(SecurityReader::hostName).orElse(null);
    return new AccessConfig(tls.isAbsent() ? null : files, name, login);
  }

  private static TlsFiles files(Value block, Section section, String caKey) {
    int problems = block.reading().problemCount();
    Value key = section.get("key");
    TlsFiles files = new TlsFiles(path(section.get("cert")), path(key), path(section.get(caKey)));
    if (problems != block.reading().problemCount() || files.paths().isEmpty()) {
      return files;
    }
    if (files.cert() == null && files.key() != null) {
      key.report("needs its certificate; add cert");
      return files;
    }
    try {
      Certificates.load(files);
    } catch (IOException e) {
      block.report(String.valueOf(e.getMessage()));
    }
    return files;
  }

  private static @Nullable Path path(Value value) {
    return value
        .as(
            text -> {
              if (text.contains("-----") || text.contains("\n")) {
                throw new IllegalArgumentException("takes the path of a PEM file, not its text");
              }
              return value.reading().resolve(Scalars.label(text));
            })
        .orElse(null);
  }

  private static Address listener(String text, List<Address> listen, Reading reading) {
    Address address = Addresses.local(text, Addresses.MEMCACHED_PORT, reading);
    if (!listen.contains(address)) {
      throw Scalars.not(text, "one of the addresses in listen");
    }
    return address;
  }

  private static String hostName(String text) {
    Address address = Addresses.parse(text, 0);
    if (address.port() != 0) {
      throw Scalars.not(text, "a host name without a port");
    }
    return address.host();
  }

  private static List<Credentials> users(Value value) {
    List<Value> items = value.items();
    if (!value.isAbsent() && (items.isEmpty() || items.size() > MAX_USERS)) {
      value.report(
          "needs from 1 to " + MAX_USERS + " entries, such as {user: app, password: ${PASSWORD}}");
    }
    return items.stream()
        .map(item -> credentials(item, text -> {}))
        .filter(Objects::nonNull)
        .toList();
  }

  private static @Nullable Credentials credentials(Value value, Consumer<String> check) {
    Section section = value.section();
    if (!value.isAbsent()) {
      section.require("user", "name the user");
      section.require("password", "write it as ${VARIABLE} or {file: PATH}");
    }
    Optional<String> user = section.get("user").as(SecurityReader::user);
    Optional<Secret> password = SecretReader.read(section.get("password"), check);
    return user.isPresent() && password.isPresent()
        ? new Credentials(user.get(), password.get())
        : null;
  }

  /** The text is not quoted back, since "name:password" is a likely slip. */
  private static String user(String text) {
    if (text.isEmpty()
        || text.getBytes(UTF_8).length > MAX_USER_BYTES
        || text.chars().anyMatch(c -> c == ' ' || c == ':' || Printable.isHidden(c))) {
      throw new IllegalArgumentException(
          "is not valid; write a name of up to 255 bytes, without spaces or colons");
    }
    return text;
  }

  private static void oneWord(String password) {
    if (password.contains(" ")) {
      throw new IllegalArgumentException("has a space, which memcached's login can't carry");
    }
  }

  private static @Nullable Secret token(Value value, Value adminKey, Address admin) {
    if (value.isAbsent() && !admin.isUnix() && !admin.isLoopback()) {
      adminKey.report(
          admin + " is not on loopback, so it needs a token; add \"admin_token: ${VARIABLE}\"");
    }
    return SecretReader.read(
            value,
            text -> {
              if (!text.matches("[!-~]{8,}")) {
                throw new IllegalArgumentException(
                    "needs at least 8 ASCII characters and no spaces; try \"openssl rand -hex 16\"");
              }
            })
        .orElse(null);
  }
}
