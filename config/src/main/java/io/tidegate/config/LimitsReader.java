package io.tidegate.config;

/** Reads {@code limits}. */
final class LimitsReader {
  private static final long KB = 1 << 10;
  private static final long GB = 1 << 30;

  private LimitsReader() {}

  static Limits read(Value value) {
    int problems = value.reading().problemCount();
    Section section = value.section();
    Limits usual = Limits.DEFAULT;
    Value maxValue = section.get("max_value");
    Value total = section.get("total_buffer");
    Limits limits =
        new Limits(
            section
                .get("max_line")
                .as(Scalars.size(KB, GB))
                .map(Long::intValue)
                .orElse(usual.maxLine()),
            maxValue.as(Scalars.size(KB, GB)).map(Long::intValue).orElse(usual.maxValue()),
            section.get("max_keys").as(Scalars.integer(1, 10_000_000)).orElse(usual.maxKeys()),
            section
                .get("max_connections")
                .as(Scalars.integer(1, 10_000_000))
                .orElse(usual.maxConnections()),
            section
                .get("client_buffer")
                .as(Scalars.size(KB, 1024 * GB))
                .orElse(usual.clientBuffer()),
            total.as(Scalars.size(KB, 1024 * GB)).orElse(usual.totalBuffer()));
    long needed = 2L * limits.maxValue();
    if (value.reading().problemCount() == problems && limits.totalBuffer() < needed) {
      (total.isAbsent() ? maxValue : total)
          .report(
              "total_buffer (%s) must hold two values of max_value (%s); raise it to %s, or lower max_value"
                  .formatted(
                      Scalars.spellSize(limits.totalBuffer()),
                      Scalars.spellSize(limits.maxValue()),
                      Scalars.spellSize(needed)));
    }
    return limits;
  }
}
