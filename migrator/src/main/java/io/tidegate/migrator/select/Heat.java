package io.tidegate.migrator.select;

/**
 * An item's worth, in one of 256 levels: exact to the second for recent items, and to an eighth of
 * their age for older ones.
 *
 * <p>memcached does not record the time of an item's first read, only that there was one. So an
 * item that has been read ranks as if its last access were ten minutes later than reported.
 */
public final class Heat {
  public static final int LEVELS = 256;

  private static final int HOTTEST = LEVELS - 1;
  private static final int READ_CREDIT_SECONDS = 600;
  private static final int CREDITED_LEVELS = steps(READ_CREDIT_SECONDS) + 1;

  private Heat() {}

  /** The level of an item last accessed this many seconds ago. Higher is hotter. */
  public static int of(long age, boolean fetched) {
    if (fetched && age <= READ_CREDIT_SECONDS) {
      return ofAge(age);
    }
    return Math.max(0, ofAge(fetched ? age - READ_CREDIT_SECONDS : age) - CREDITED_LEVELS);
  }

  /** The level by age alone. */
  public static int ofAge(long age) {
    return Math.max(0, HOTTEST - steps(Math.max(0, age)));
  }

  /** The least age that {@link #ofAge} gives this level. */
  public static long age(int level) {
    int steps = HOTTEST - level;
    return steps < 16 ? steps : (8L + steps % 8) << (steps / 8 - 1);
  }

  private static int steps(long age) {
    int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(age) - 4);
    return 8 * shift + (int) (age >> shift);
  }
}
