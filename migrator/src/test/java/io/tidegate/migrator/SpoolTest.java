package io.tidegate.migrator;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpoolTest {
  @TempDir Path dir;

  private static byte[] key(long number) {
    return (number + "k".repeat((int) (number % 245))).getBytes(US_ASCII);
  }

  private static void fill(Spool spool) {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      spool.add(key(i), 50 * random.nextInt(6), i);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 100_000, 100_000_000})
  void givesEverythingBackHottestFirst(long heapBudget) {
    try (Spool spool = new Spool(dir, heapBudget)) {
      fill(spool);
      assertThat(ImmutableList.copyOf(spool))
          .hasSize(20_000)
          .allMatch(entry -> Arrays.equals(entry.key(), key(entry.tag())))
          .isSortedAccordingTo(
              Comparator.comparingInt(Spool.Entry::heat)
                  .reversed()
                  .thenComparing(Spool.Entry::tag));
    }
    assertThat(dir).isEmptyDirectory();
  }

  @Test
  void keepsWhatFitsInTheHeapWhenThereIsNoDisk() {
    try (Spool spool = new Spool(dir.resolve("absent"), 100_000)) {
      fill(spool);
      assertThat(spool.isTruncated()).isTrue();
      assertThat(spool.size()).isBetween(1000L, 5000L);
      assertThat(spool).hasSize((int) spool.size());
    }
  }
}
