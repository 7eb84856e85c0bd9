package io.tidegate.view;

import static io.tidegate.view.Specs.key;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClaimsTest {
  @Test
  void aClaimNeedsBothItsFlagsAndItsBody() {
    assertThat(Integer.toUnsignedString(Claims.FLAGS)).isEqualTo("4275878552");
    assertThat(Claims.isClaim(Claims.FLAGS, Claims.body())).isTrue();
    assertThat(Claims.isClaim(Claims.FLAGS, key("<tidegate:claim:1>"))).isTrue();
    assertThat(Claims.isClaim(Claims.FLAGS, key("value"))).isFalse();
    assertThat(Claims.isClaim(0, Claims.body())).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "-1,0",
    "0,-1",
    "1,-1",
    "2,1",
    "60,59",
    "2592001,2592000",
    "2592002,1802591999",
    "2000000000,2147483647"
  })
  void aCopyNeverOutlivesItsSource(long secondsLeft, int ttl) {
    assertThat(Claims.copyTtl(secondsLeft, 1_800_000_000)).isEqualTo(ttl);
  }
}
