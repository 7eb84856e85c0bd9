package io.tidegate.bench;

import java.io.IOException;

/** Something that speaks the memcached protocol, and is measured beside others that do. */
interface Contender {
  String name();

  /** Starts it, to end with the stage, and does not wait for it. */
  Target launch(Stage stage, Setup setup) throws IOException;

  default Target start(Stage stage, Setup setup) throws IOException {
    Target target = launch(stage, setup);
    target.awaitReady();
    return target;
  }

  /** The nearest protocol that it speaks. */
  default Protocol protocolFor(Protocol wanted) {
    return wanted;
  }
}
