package io.tidegate.proxy.protocol;

/** The commands of the binary protocol, each with its loud and its quiet code. */
enum Opcode {
  GET(0x00, 0x09, 0, Body.KEY),
  GETK(0x0c, 0x0d, 0, Body.KEY),
  SET(0x01, 0x11, 8, Body.KEY_AND_VALUE),
  ADD(0x02, 0x12, 8, Body.KEY_AND_VALUE),
  REPLACE(0x03, 0x13, 8, Body.KEY_AND_VALUE),
  APPEND(0x0e, 0x19, 0, Body.KEY_AND_VALUE),
  PREPEND(0x0f, 0x1a, 0, Body.KEY_AND_VALUE),
  DELETE(0x04, 0x14, 0, Body.KEY),
  INCREMENT(0x05, 0x15, 20, Body.KEY),
  DECREMENT(0x06, 0x16, 20, Body.KEY),
  TOUCH(0x1c, -1, 4, Body.KEY),
  GAT(0x1d, 0x1e, 4, Body.KEY),
  GATK(0x23, 0x24, 4, Body.KEY),
  QUIT(0x07, 0x17, 0, Body.NONE),
  FLUSH(0x08, 0x18, 4, Body.NONE),
  NOOP(0x0a, -1, 0, Body.NONE),
  VERSION(0x0b, -1, 0, Body.NONE),
  STAT(0x10, -1, 0, Body.OPTIONAL_KEY),
  UNKNOWN(-1, -1, 0, Body.NONE);

  private static final Opcode[] BY_CODE = new Opcode[256];

  static {
    for (int code = 0; code < BY_CODE.length; code++) {
      BY_CODE[code] = UNKNOWN;
      for (Opcode opcode : values()) {
        if (opcode.loud == code || opcode.quiet == code) {
          BY_CODE[code] = opcode;
        }
      }
    }
  }

  private final int loud;
  private final int quiet;
  private final int extras;
  private final Body body;

  private enum Body {
    NONE,
    OPTIONAL_KEY,
    KEY,
    KEY_AND_VALUE
  }

  Opcode(int loud, int quiet, int extras, Body body) {
    this.loud = loud;
    this.quiet = quiet;
    this.extras = extras;
    this.body = body;
  }

  static Opcode of(int code) {
    return BY_CODE[code];
  }

  boolean isQuiet(int code) {
    return code == quiet;
  }

  /** Whether a packet with parts of these lengths is well formed. */
  boolean accepts(int extrasLength, int keyLength, long valueLength) {
    if (extrasLength != extras && !(this == FLUSH && extrasLength == 0)) {
      return false;
    }
    return switch (body) {
      case NONE -> keyLength == 0 && valueLength == 0;
      case OPTIONAL_KEY -> valueLength == 0;
      case KEY -> keyLength > 0 && valueLength == 0;
      case KEY_AND_VALUE -> keyLength > 0;
    };
  }
}
