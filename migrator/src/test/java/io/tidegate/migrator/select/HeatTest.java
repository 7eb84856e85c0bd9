package io.tidegate.migrator.select;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HeatTest {
  @Test
  void neverRisesWithAgeAndAReadBreaksTies() {
    for (long age = 0; age < 100_000_000; age += 1 + age / 50) {
      assertThat(Heat.of(age + 1, true)).isBetween(0, Heat.of(age, true));
      assertThat(Heat.of(age + 1, false)).isBetween(0, Heat.of(age, false));
      assertThat(Heat.of(age, true)).isGreaterThanOrEqualTo(Heat.of(age, false));
      assertThat(Heat.age(Heat.ofAge(age))).isBetween(age - age / 8, age);
    }
  }

  @Test
  void aReadIsWorthTenMinutes() {
    assertThat(Heat.of(590, true)).isGreaterThan(Heat.of(0, false));
    assertThat(Heat.of(700, true)).isLessThan(Heat.of(0, false));
    assertThat(Heat.of(-5, true)).isEqualTo(Heat.LEVELS - 1);
  }
}
