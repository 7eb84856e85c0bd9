package io.tidegate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Who may use the files that the systemd service makes. */
class UnitModesTest {
  @Test
  void socketsAreTheGroupsAndTheStateIsPrivate() {
    assertThat(Checkout.read("docker/systemd/tidegate.service").lines())
        .contains("UMask=0007", "StateDirectoryMode=0700");
  }
}
