package io.tidegate.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/**
 * PEM files, loaded and checked.
 *
 * @param expires the earliest expiry in this end's chain; null if it has none
 */
public record Certificates(SSLContext context, @Nullable Instant expires) {
  private static final int MAX_BYTES = 1 << 20;
  private static final String BEGIN = "-----BEGIN CERTIFICATE-----";
  private static final Pattern ENCRYPTED =
      Pattern.compile("BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED");

  /** Fails with the file at fault, the cause and the remedy. */
  public static Certificates load(TlsFiles files) throws IOException {
    Path cert = files.cert();
    Path ca = files.ca();
    try {
      KeyManager[] keys = null;
      Instant expires = null;
      if (cert != null) {
        String text = read(cert);
        List<X509Certificate> chain = certificates(cert, text);
        keys = identity(cert, text, chain.get(0), Objects.requireNonNullElse(files.key(), cert));
        expires = Collections.min(chain.stream().map(c -> c.getNotAfter().toInstant()).toList());
      }
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys, ca == null ? null : trust(certificates(ca, read(ca))), null);
      return new Certificates(context, expires);
    } catch (GeneralSecurityException e) {
      throw new IOException(files.paths() + " can't be used: " + e.getMessage(), e);
    }
  }

  /** The files' text. It differs whenever loading them again could give another result. */
  public static Secret content(TlsFiles files) throws IOException {
    StringBuilder all = new StringBuilder();
    for (Path file : files.paths()) {
      all.append(read(file)).append('\0');
    }
    return new Secret(all.toString());
  }

  private static String read(Path file) throws IOException {
    return new String(SmallFile.read(file, MAX_BYTES), ISO_8859_1);
  }

  private static List<X509Certificate> certificates(Path file, String text) throws IOException {
    List<X509Certificate> found = new ArrayList<>();
    byte[] bytes = text.getBytes(ISO_8859_1);
    for (int at = text.indexOf(BEGIN); at >= 0; at = text.indexOf(BEGIN, at + 1)) {
      try {
        var block = new ByteArrayInputStream(bytes, at, bytes.length - at);
        found.add(
            (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(block));
      } catch (CertificateException e) {
        throw new IOException(
            "certificate %d in %s is damaged or cut short; copy it again"
                .formatted(found.size() + 1, file),
            e);
      }
    }
    if (found.isEmpty()) {
      String hint =
          text.contains("PRIVATE KEY-----")
              ? "it holds a private key, so are cert and key swapped?"
              : "it needs PEM text that starts with " + BEGIN;
      throw new IOException(file + " has no certificate; " + hint);
    }
    return found;
  }

  private static KeyManager[] identity(Path cert, String chain, X509Certificate own, Path keyFile)
      throws IOException, GeneralSecurityException {
    String key = read(keyFile);
    if (ENCRYPTED.matcher(key).find()) {
      throw new IOException(
          keyFile + " is encrypted; remove its passphrase with \"openssl pkey -in FILE\"");
    }
    if (!key.contains("PRIVATE KEY-----")) {
      throw new IOException(keyFile + " has no private key; set key to the PEM file that does");
    }
    PemKeyCertOptions pem =
        new PemKeyCertOptions().setCertValue(Buffer.buffer(chain)).setKeyValue(Buffer.buffer(key));
    KeyManager[] managers;
    PrivateKey secret;
    try {
      // Vert.x reads PKCS #8, PKCS #1 and SEC 1. It needs no instance of itself for buffers.
      managers = pem.getKeyManagerFactory(null).getKeyManagers();
      String alias = pem.loadKeyStore(null).aliases().nextElement();
      secret = ((X509KeyManager) managers[0]).getPrivateKey(alias);
    } catch (Exception e) {
      // No cause is attached: a parser's message may quote the key.
      throw new IOException(
          "%s is not a whole RSA or EC key for %s, or that file's chain is out of order"
              .formatted(keyFile, cert));
    }
    if (!belongTogether(secret, own.getPublicKey())) {
      throw new IOException(
          "the key in %s does not match the first certificate in %s; name a pair"
              .formatted(keyFile, cert));
    }
    return managers;
  }

  private static boolean belongTogether(PrivateKey secret, PublicKey open)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (secret.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> secret.getAlgorithm();
            });
    signature.initSign(secret);
    byte[] signed = signature.sign();
    try {
      signature.initVerify(open);
      return signature.verify(signed);
    } catch (InvalidKeyException | SignatureException otherKind) {
      return false;
    }
  }

  private static TrustManager[] trust(List<X509Certificate> authorities)
      throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    for (X509Certificate authority : authorities) {
      store.setCertificateEntry("ca-" + store.size(), authority);
    }
    TrustManagerFactory factory =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init(store);
    return factory.getTrustManagers();
  }
}
