package io.tidegate.config;

/** Reads a pool's {@code transition}. */
final class TransitionReader {
  private TransitionReader() {}

  static TransitionConfig read(Value value) {
    Section section = value.section();
    TransitionConfig usual = TransitionConfig.DEFAULT;
    return new TransitionConfig(
        section.get("mode").as(Scalars.choice(TransitionConfig.Mode.class)).orElse(usual.mode()),
        section.get("max_duration").as(Scalars.period(1)).orElse(usual.maxDuration()),
        section.get("rate").as(Scalars.integer(0, 1_000_000_000)).orElse(usual.rate()),
        section.get("digests").as(Scalars::bool).orElse(usual.digests()),
        section.get("migrate").as(Scalars::bool).orElse(usual.migrate()));
  }
}
