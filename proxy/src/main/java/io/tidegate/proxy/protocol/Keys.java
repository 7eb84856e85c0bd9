package io.tidegate.proxy.protocol;

import com.google.common.hash.Hashing;
import java.util.Arrays;

/** What memcached accepts as a key. */
public final class Keys {
  /** The longest key, and the longest base64 spelling of one. */
  public static final int MAX_LENGTH = 250;

  private static final int MAX_ENCODABLE = MAX_LENGTH / 4 * 3;
  private static final int DIGEST_LENGTH = 32;

  private Keys() {}

  /** Whether the key can stand in a command line as it is. */
  public static boolean isText(byte[] key) {
    for (byte octet : key) {
      if (octet == ' ' || octet == '\n' || octet == 0) {
        return false;
      }
    }
    return true;
  }

  /**
   * The key under which a binary client's key is stored. One that needs base64 and is too long for
   * it has its tail replaced by a digest. No text or meta client could have named it.
   */
  static byte[] storable(byte[] key) {
    if (key.length <= MAX_ENCODABLE || isText(key)) {
      return key;
    }
    byte[] shortened = Arrays.copyOf(key, MAX_ENCODABLE);
    shortened[MAX_ENCODABLE - DIGEST_LENGTH - 1] = 0;
    Hashing.sha256()
        .hashBytes(key)
        .writeBytesTo(shortened, MAX_ENCODABLE - DIGEST_LENGTH, DIGEST_LENGTH);
    return shortened;
  }
}
