package io.tidegate.tests;

import io.tidegate.config.Certificates;
import io.tidegate.config.TlsFiles;
import io.tidegate.rig.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;

/** A certificate authority made with {@code openssl}, whose files lie in one directory. */
record Authority(Path directory, String name) {
  private static final List<String> EC = List.of("ec", "-pkeyopt", "ec_paramgen_curve:P-256");

  /** A certificate and its key. */
  record Identity(Path cert, Path key) {
    String yaml() {
      return "cert: " + cert + ", key: " + key;
    }
  }

  static Authority create(Path directory, String name) {
    Authority authority = new Authority(directory, name);
    authority.request(name, EC, List.of());
    return authority;
  }

  Path cert() {
    return files(name).cert();
  }

  /** Signs a certificate for names such as {@code DNS:node.test,IP:127.0.0.1}. */
  Identity issue(String subject, String names) {
    return issue(subject, names, EC);
  }

  Identity issue(String subject, String names, List<String> keyKind) {
    return request(
        subject,
        keyKind,
        List.of(
            "-CA",
            cert().toString(),
            "-CAkey",
            files(name).key().toString(),
            "-addext",
            "subjectAltName=" + names,
            "-addext",
            "basicConstraints=CA:FALSE"));
  }

  /** For a client that trusts this authority, and shows the identity unless it is null. */
  SSLContext client(Identity own) throws IOException {
    TlsFiles files =
        own == null
            ? new TlsFiles(null, null, cert())
            : new TlsFiles(own.cert(), own.key(), cert());
    return Certificates.load(files).context();
  }

  private Identity files(String subject) {
    return new Identity(directory.resolve(subject + ".pem"), directory.resolve(subject + ".key"));
  }

  private Identity request(String subject, List<String> keyKind, List<String> options) {
    Identity files = files(subject);
    List<String> command = new ArrayList<>(List.of("openssl", "req", "-x509", "-nodes", "-newkey"));
    command.addAll(keyKind);
    command.addAll(List.of("-days", "2", "-subj", "/CN=" + subject));
    command.addAll(List.of("-out", files.cert().toString(), "-keyout", files.key().toString()));
    command.addAll(options);
    Child.run(command.toArray(String[]::new));
    return files;
  }
}
