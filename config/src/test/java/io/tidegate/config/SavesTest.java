package io.tidegate.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Saves.Text;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SavesTest {
  private static final String OLD = "servers:\n- a:11211\n- b:11211\n";

  private final Saves saves = new Saves();

  @BeforeEach
  void startFromASavedFile() {
    saves.finish(new Text(OLD));
  }

  private boolean scan(String text, long millis) {
    return saves.completes(new Text(text), Duration.ofMillis(millis).toNanos());
  }

  @Test
  void aSaveCompletesOnceAfterItHasHeldStill() {
    String grown = OLD + "- c:11211";
    assertThat(scan(grown, 0)).isFalse();
    assertThat(scan(grown, 499)).isFalse();
    assertThat(scan(grown, 500)).isTrue();
    assertThat(scan(grown, 600)).isFalse();
  }

  @Test
  void aFileThatKeepsGrowingNeverCompletes() {
    for (int lines = 0; lines < 10; lines++) {
      assertThat(scan("- x\n".repeat(lines), lines * 800L)).isFalse();
      assertThat(scan("- x\n".repeat(lines), lines * 800L + 400)).isFalse();
    }
  }

  @Test
  void rewritingTheSameTextIsNoSave() {
    assertThat(scan("servers:\n- a:11211\n", 0)).isFalse();
    assertThat(scan(OLD, 100)).isFalse();
    assertThat(scan(OLD, 60_000)).isFalse();
  }

  @Test
  void textThatBreaksOffInALineWaitsLonger() {
    String cut = "servers:\n- a:11211\n- b:112";
    assertThat(scan(cut, 0)).isFalse();
    assertThat(scan(cut, 9_999)).isFalse();
    assertThat(scan(cut, 10_000)).isTrue();
  }

  @Test
  void removingTheLastLineIsAnOrdinarySave() {
    assertThat(scan("servers:\n- a:11211", 0)).isFalse();
    assertThat(scan("servers:\n- a:11211", 500)).isTrue();
  }
}
