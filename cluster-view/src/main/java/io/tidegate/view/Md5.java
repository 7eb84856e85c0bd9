package io.tidegate.view;

import java.security.DigestException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** MD5 as ketama uses it, without allocating: each thread has its own state and result. */
final class Md5 {
  private static final ThreadLocal<Md5> OWN = ThreadLocal.withInitial(Md5::new);

  private final MessageDigest state;
  private final byte[] digest = new byte[16];

  private Md5() {
    try {
      state = MessageDigest.getInstance("MD5");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("ketama needs MD5, which this JVM has turned off", e);
    }
  }

  /** The digest, valid until this thread asks for another. */
  static byte[] of(byte[] bytes, int from, int to) {
    Md5 own = OWN.get();
    own.state.update(bytes, from, to - from);
    try {
      own.state.digest(own.digest, 0, own.digest.length);
    } catch (DigestException e) {
      throw new IllegalStateException(e);
    }
    return own.digest;
  }

  /** One of a digest's four little-endian words. */
  static int word(byte[] digest, int index) {
    return (int) KeyHashes.littleEndian(digest, 4 * index, 4);
  }
}
