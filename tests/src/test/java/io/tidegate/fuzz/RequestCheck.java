package io.tidegate.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Limits;
import io.tidegate.proxy.protocol.CasOffset;
import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Conversation;
import io.tidegate.proxy.protocol.Decoder;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Keys;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rules;
import io.tidegate.proxy.protocol.Spares;
import io.tidegate.proxy.protocol.Verb;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Whatever a client sends, it decodes the same in any fragments, and each request that would go to
 * a node reads there as exactly one command on the same key. So nothing can be smuggled past the
 * proxy.
 */
final class RequestCheck implements Rules {
  private static final Limits LIMITS = new Limits(2048, 1024, 100, 1, 1 << 20, 1 << 20);

  private RequestCheck() {}

  static void run(byte[] data) {
    List<String> whole = decode(data, data.length).stream().map(RequestCheck::describe).toList();
    int fragment = 1 + Math.floorMod(Arrays.hashCode(data), 7);
    assertThat(decode(data, fragment).stream().map(RequestCheck::describe).toList())
        .isEqualTo(whole);
  }

  static List<Command> decode(byte[] data, int fragment) {
    List<Command> commands = new ArrayList<>();
    Input in = new Input();
    Decoder decoder = null;
    for (int at = 0; at < data.length; at += fragment) {
      in.append(data, at, Math.min(fragment, data.length - at));
      decoder = decoder == null ? Decoder.detect(in, new RequestCheck()) : decoder;
      for (Command command = decoder.next(in); command != null; command = decoder.next(in)) {
        commands.add(command);
        if (command instanceof Command.Fixed fixed && fixed.closes()) {
          return commands;
        }
      }
    }
    return commands;
  }

  private static String describe(Command command) {
    if (command instanceof Command.Get get) {
      assertThat(get.keys()).isNotEmpty();
      assertThat(Arrays.asList(get.keys()))
          .allMatch(key -> Keys.isText(key) && key.length > 0 && key.length <= Keys.MAX_LENGTH);
      return Arrays.deepToString(get.keys());
    }
    if (command instanceof Command.Keyed keyed) {
      return forwarded(keyed.request())
          + Stream.of(Reply.OK, Reply.MISS, Reply.EXISTS, Reply.failed("test"))
              .map(reply -> Capture.of(out -> keyed.format().write(reply, out)))
              .toList();
    }
    return command instanceof Command.Fixed fixed
        ? Arrays.toString(fixed.reply())
        : command.getClass().getSimpleName();
  }

  private static String forwarded(Request request) {
    Conversation conversation =
        new Conversation(new CasOffset(0), () -> 1024, new Spares(), queuedAt -> {});
    conversation.add(request, reply -> {}, 0);
    String sent = Capture.of(conversation::writeTo);
    List<Command> seen = decode(sent.getBytes(ISO_8859_1), sent.length());
    if (request.verb() == Verb.GAT) {
      assertThat(seen).as(sent).hasSize(3);
      seen = seen.subList(1, 2);
    }
    assertThat(seen).as(sent).singleElement().isInstanceOf(Command.Keyed.class);
    Request atNode = ((Command.Keyed) seen.get(0)).request();
    assertThat(atNode.key()).as(sent).isEqualTo(request.key());
    assertThat(atNode.value()).as(sent).isEqualTo(request.value());
    assertThat(atNode.verb()).as(sent).isEqualTo(request.verb());
    return sent;
  }

  @Override
  public Limits limits() {
    return LIMITS;
  }

  @Override
  public boolean allowsFlush() {
    return true;
  }

  @Override
  public boolean admits(int bytes) {
    return true;
  }
}
