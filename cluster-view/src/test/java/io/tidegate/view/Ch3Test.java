package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.Server;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected positions are those that mcrouter publishes in its Ch3HashTest. */
class Ch3Test {
  @ParameterizedTest
  @CsvSource({
    "sample, 100, 97",
    "sample, 1, 0",
    "'', 100, 72",
    "'', 1, 0",
    "'', 8388608, 6173600",
    "sample, 8388608, 5167780"
  })
  void placesKeysAsMcrouterDoes(String key, int size, int expected) {
    assertThat(position(key.getBytes(UTF_8), size)).isEqualTo(expected);
  }

  @Test
  void hashesEveryByteValue() {
    byte[] rising = new byte[256];
    byte[] falling = new byte[256];
    for (int i = 0; i < 256; i++) {
      rising[i] = (byte) (i - 128);
      falling[i] = (byte) (127 - i);
    }
    assertThat(position(rising, 99_999)).isEqualTo(31_015);
    assertThat(position(falling, 99_999)).isEqualTo(67_101);
  }

  @Test
  void spreadsNumbersAsMcrouterDoes() {
    assertThat(counts(3, 1000)).containsExactly(307, 342, 351);
    assertThat(counts(10, 10_000))
        .containsExactly(995, 955, 1046, 968, 1032, 972, 1016, 1038, 1010, 968);
  }

  @ParameterizedTest
  @CsvSource({
    "sample|#|more, sample",
    "/east/a/sample, sample",
    "/east/a/sample|#|x/y|#|, sample",
    "/east/sample, /east/sample",
    "a/b/c/sample|#, a/b/c/sample|#"
  })
  void leavesOutTheRoutingPrefixAndWhatFollowsTheHashStop(String key, String hashed) {
    assertThat(home(pool(100), key)).isEqualTo(position(hashed.getBytes(UTF_8), 100));
  }

  private static int position(byte[] key, int size) {
    return Ch3.position(Ch3.murmur(key, 0, key.length), size);
  }

  private static int[] counts(int size, int keys) {
    Ch3 pool = pool(size);
    int[] counts = new int[size];
    for (int key = 0; key < keys; key++) {
      counts[home(pool, Integer.toString(key))]++;
    }
    return counts;
  }

  private static int home(Ch3 pool, String key) {
    return pool.best(pool.slot(key.getBytes(UTF_8), 0, key.length()), server -> true);
  }

  private static Ch3 pool(int size) {
    return new Ch3(
        IntStream.range(0, size).mapToObj(i -> Server.at(new Address("n" + i, 1))).toList());
  }
}
