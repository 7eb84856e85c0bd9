package io.tidegate.migrator.link;

import com.google.common.base.Throwables;
import io.tidegate.config.Printable;
import java.io.IOException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateExpiredException;
import java.util.Objects;

/** A node and the proxy could not agree on TLS or a login, which an operator must put right. */
public final class AccessException extends IOException {
  private static final long serialVersionUID = 1;
  private static final int MAX_DETAIL = 200;

  public AccessException(String message) {
    super(message);
  }

  /** A failure of TLS toward a node, with the likeliest remedy. */
  public static AccessException ofTls(Throwable failure) {
    String cause = describeTls(failure);
    String remedy;
    if (cause.startsWith("No ") && cause.contains("name")) {
      remedy = "check the node's certificate, or set the pool's tls.server_name";
    } else if (cause.contains("alert")) {
      remedy = "check that the node accepts the pool's tls.cert";
    } else if (cause.contains("certificate")) {
      remedy = "check it against the pool's tls.ca";
    } else {
      remedy = "check that the node runs with -Z";
    }
    return new AccessException("TLS failed: " + cause + "; " + remedy);
  }

  /** Why TLS failed, at either end. It never quotes what was sent, which may be a login. */
  public static String describeTls(Throwable failure) {
    Throwable root = Throwables.getRootCause(failure);
    String message = Objects.requireNonNullElse(root.getMessage(), "the connection closed");
    if (root instanceof CertPathBuilderException || message.contains("trust anchors")) {
      return "its certificate is not from a trusted authority";
    }
    if (root instanceof CertificateExpiredException) {
      return "its certificate has expired";
    }
    if (message.matches("(?s)not an SSL.*|Un(supported|recognized) .*(message|record).*")) {
      return "it sent something other than TLS";
    }
    return Printable.escape(message.substring(0, Math.min(message.length(), MAX_DETAIL)));
  }
}
