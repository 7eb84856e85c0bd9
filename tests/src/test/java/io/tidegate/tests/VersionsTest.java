package io.tidegate.tests;

import static io.tidegate.rig.Operation.Outcome.DONE;
import static io.tidegate.rig.Operation.Outcome.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class VersionsTest {
  private final Versions versions = new Versions(2);

  @Test
  void findsAValueThatWasReplacedOrIsAnotherKeys() {
    versions.write(0, version -> DONE);
    versions.write(0, version -> DONE);
    read(0, 2);
    assertThatThrownBy(() -> read(0, 1)).hasMessageContaining("stale");
    assertThatThrownBy(() -> read(0, 3)).hasMessageContaining("was written");
    assertThatThrownBy(() -> versions.check(0, 0, Versions.value(1, 2)))
        .hasMessageContaining("the reply for");
  }

  @Test
  void anUnansweredWriteMayTakeEffectLateButOnlyOnce() {
    versions.write(0, version -> UNKNOWN);
    versions.write(0, version -> DONE);
    read(0, 1);
    versions.write(0, version -> DONE);
    assertThatThrownBy(() -> read(0, 1)).hasMessageContaining("stale");
  }

  private void read(int key, long version) {
    versions.check(key, versions.floor(key), Versions.value(key, version));
  }
}
