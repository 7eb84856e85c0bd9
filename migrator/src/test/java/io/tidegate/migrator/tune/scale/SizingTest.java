package io.tidegate.migrator.tune.scale;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.AutoscaleConfig;
import io.tidegate.config.LoopMode;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizingTest {
  private static final AutoscaleConfig CONFIG =
      new AutoscaleConfig(
          LoopMode.ON,
          1250,
          0.2,
          2,
          12,
          List.of(),
          Duration.ZERO,
          Duration.ZERO,
          List.of(),
          List.of());

  private final Damper damper = new Damper();
  private int second;

  /** Each node brings 11 points, up to 88% at eight. */
  @ParameterizedTest
  @CsvSource({"0, 4, 2", "2000, 8, 5", "5000, 4, 8", "100000, 4, 8", "100000, 10, 10"})
  void takesTheFewestNodesThatSpareTheDatabaseOrStillHelp(double reads, int current, int nodes) {
    assertThat(Sizing.of(reads, count -> 0.11 * Math.min(count, 8), current, 2, 12, CONFIG).nodes())
        .isEqualTo(nodes);
  }

  @Test
  void growsOnceTheNeedHasPersisted() {
    assertThat(changes(7, 7, 5, 7, 7)).isEmpty();
    assertThat(changes(8)).containsExactly(8);
  }

  @Test
  void shrinksToTheMostThatAWholeCooldownNeeded() {
    assertThat(changes(2, 2, 2, 5, 2, 2, 4, 2, 2)).isEmpty();
    assertThat(changes(2)).containsExactly(4);
  }

  /** What a pool of five does with these sizings, a second apart, under a cool-down of five. */
  private List<Integer> changes(int... sizes) {
    return Arrays.stream(sizes)
        .mapToObj(
            nodes ->
                damper.observe(
                    new Sizing(nodes, 0, 0, 0),
                    5,
                    3,
                    Duration.ofSeconds(5),
                    Duration.ofSeconds(second++)))
        .flatMap(Optional::stream)
        .map(Sizing::nodes)
        .toList();
  }
}
