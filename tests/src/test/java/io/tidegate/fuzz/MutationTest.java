package io.tidegate.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.primitives.Bytes;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A few seconds of seeded fuzzing. {@code bin/fuzz} runs the same checks guided by coverage. */
class MutationTest {
  private static final byte[] TELLING = " \r\n\0-+09=%\"{[:,".getBytes(ISO_8859_1);

  @ParameterizedTest
  @EnumSource(Target.class)
  void mutatedInputIsReadOrRefusedCleanly(Target target) {
    Random random = new Random(target.name().hashCode());
    List<byte[]> seeds = target.seeds();
    seeds.forEach(target::check);
    int runs = target.compareTo(Target.DUMPS) <= 0 ? 10_000 : 1_000;
    for (int run = 0; run < runs; run++) {
      byte[] input = seeds.get(random.nextInt(seeds.size()));
      for (int edits = 1 + random.nextInt(4); edits > 0 && input.length > 0; edits--) {
        input = mutate(input, seeds.get(random.nextInt(seeds.size())), random);
      }
      try {
        target.check(input);
      } catch (RuntimeException | AssertionError e) {
        throw new AssertionError("on input " + HexFormat.of().formatHex(input), e);
      }
    }
  }

  private static byte[] mutate(byte[] input, byte[] other, Random random) {
    int from = random.nextInt(input.length);
    int to = Math.min(input.length, from + random.nextInt(4));
    int start = random.nextInt(other.length);
    byte[] inserted =
        switch (random.nextInt(6)) {
          case 0 -> new byte[0];
          case 1 -> new byte[] {(byte) random.nextInt(256)};
          case 2 -> new byte[] {TELLING[random.nextInt(TELLING.length)]};
          case 3 -> Long.toString(random.nextLong() >> random.nextInt(64)).getBytes(ISO_8859_1);
          case 4 -> "k".repeat(random.nextInt(300)).getBytes(ISO_8859_1);
          default -> Arrays.copyOfRange(other, start, start + random.nextInt(other.length - start));
        };
    return Bytes.concat(
        Arrays.copyOf(input, from), inserted, Arrays.copyOfRange(input, to, input.length));
  }
}
