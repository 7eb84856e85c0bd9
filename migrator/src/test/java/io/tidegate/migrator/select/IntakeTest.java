package io.tidegate.migrator.select;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.migrator.link.NodeStats;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class IntakeTest {
  private static final int SMALL = 1024;
  private static final int LARGE = 4096;

  /** A node with a page of 1,024 small chunks and a page of 256 large ones. */
  private static Intake node(int freePages) {
    List<NodeStats.SlabClass> classes =
        List.of(new NodeStats.SlabClass(SMALL, 1), new NodeStats.SlabClass(LARGE, 1));
    return new Intake(new NodeStats(0, 0, 0, true, freePages, classes));
  }

  private static void repeat(int times, Runnable action) {
    IntStream.range(0, times).forEach(i -> action.run());
  }

  private static long count(int times, BooleanSupplier answer) {
    return IntStream.range(0, times).filter(i -> answer.getAsBoolean()).count();
  }

  @Test
  void takesEverythingThatFits() {
    Intake intake = node(0);
    repeat(500, () -> intake.own(SMALL, 1));
    repeat(524, () -> intake.offer(0, SMALL, 9));
    assertThat(intake.decide()).isEqualTo(524);
    assertThat(intake.needsRoom()).isFalse();
  }

  @Test
  void evictsOnlyWhatIsColderThanTheArrivals() {
    Intake intake = node(0);
    repeat(512, () -> intake.own(SMALL, 9));
    repeat(512, () -> intake.own(SMALL, 5));
    repeat(200, () -> intake.offer(0, SMALL, 7));
    repeat(200, () -> intake.offer(1, SMALL, 5));
    assertThat(intake.decide()).isEqualTo(200);
    assertThat(count(200, () -> intake.admits(0, SMALL))).isEqualTo(200);
    assertThat(intake.admits(1, SMALL)).isFalse();
    assertThat(intake.evicts(SMALL, 9)).isFalse();
    assertThat(count(512, () -> intake.evicts(SMALL, 5))).isEqualTo(200 + 1024 / 20);
    assertThat(intake.admitsLate(SMALL, 4)).isFalse();
  }

  @Test
  void givesAFreePageToTheHotterClass() {
    Intake intake = node(1);
    repeat(2000, () -> intake.offer(0, SMALL, 3));
    repeat(500, () -> intake.offer(0, LARGE, 8));
    intake.decide();
    assertThat(count(500, () -> intake.admits(0, LARGE))).isEqualTo(500);
    assertThat(count(2000, () -> intake.admits(0, SMALL))).isBetween(950L, 1024L);
  }

  @Test
  void leavesAnotherPoolsItemsTheirRoom() {
    Intake intake = node(0);
    repeat(1024, () -> intake.foreign(SMALL));
    repeat(100, () -> intake.offer(0, SMALL, 9));
    assertThat(intake.decide()).isZero();
  }
}
