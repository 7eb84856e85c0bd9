package io.tidegate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.jspecify.annotations.Nullable;

/** A password, token or key. It prints as stars, so a record that holds one is safe to log. */
public final class Secret {
  private final String text;
  private final byte[] digest;

  public Secret(String text) {
    this.text = text;
    digest = digest(text.getBytes(UTF_8));
  }

  /** The text, for sending to whoever is meant to have it. */
  public String reveal() {
    return text;
  }

  /** Compares digests, so the time taken tells neither the secret's length nor any part of it. */
  public boolean matches(byte[] attempt) {
    return MessageDigest.isEqual(digest, digest(attempt));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Secret secret && MessageDigest.isEqual(digest, secret.digest);
  }

  /** The same for all, since hash codes get printed too. */
  @Override
  public int hashCode() {
    return 0;
  }

  @Override
  public String toString() {
    return "***";
  }

  private static byte[] digest(byte[] bytes) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(bytes);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JVM has SHA-256", e);
    }
  }
}
