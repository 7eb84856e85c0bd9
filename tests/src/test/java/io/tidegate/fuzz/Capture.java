package io.tidegate.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tidegate.proxy.protocol.Output;
import java.io.ByteArrayOutputStream;
import java.util.function.Consumer;

/** Collects what is written to an output. */
final class Capture {
  private Capture() {}

  static String of(Consumer<Output> writer) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Output out = new Output(64);
    out.open((data, length) -> bytes.write(data, 0, length));
    writer.accept(out);
    out.flush();
    return bytes.toString(ISO_8859_1);
  }
}
