package io.tidegate.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.proxy.protocol.CasOffset;
import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Conversation;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.OutOfStepException;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Spares;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Whatever a node sends, and in whatever fragments, each call gets the same single answer, or the
 * connection is found out of step. The first four bytes choose the calls.
 */
final class ReplyCheck {
  private static final int CALLS = 4;
  private static final List<Request> REQUESTS =
      List.of(
          request("set a 0 0 1\r\nx\r\n"),
          request("mg a v t\r\n"),
          request("incr a 1\r\n"),
          Request.stats(""),
          request("gat 1 a\r\n"),
          request("me a\r\n"),
          request("ma a v\r\n"));

  private ReplyCheck() {}

  static void run(byte[] data) {
    if (data.length > CALLS) {
      int fragment = 1 + Math.floorMod(Arrays.hashCode(data), 7);
      assertThat(answers(data, fragment)).isEqualTo(answers(data, data.length));
    }
  }

  private static List<String> answers(byte[] data, int fragment) {
    Conversation conversation =
        new Conversation(new CasOffset(100), () -> 64, new Spares(), queuedAt -> {});
    List<String> answers = new ArrayList<>();
    for (int call = 0; call < CALLS; call++) {
      int kind = data[call] & 7;
      if (kind == 0) {
        conversation.add(lookup((byte) ('a' + call % 3), answers), 0, 0);
      } else {
        conversation.add(
            REQUESTS.get(kind - 1),
            reply -> answers.add(reply.status() + reply.text() + Arrays.toString(reply.value())),
            0);
      }
    }
    Capture.of(conversation::writeTo);
    Input in = new Input();
    Reply end = Reply.failed("silent");
    try {
      for (int at = CALLS; at < data.length; at += fragment) {
        ByteBuffer arrived = ByteBuffer.wrap(data, at, Math.min(fragment, data.length - at));
        if (in.remaining() == 0) {
          conversation.fill(arrived.remaining(), arrived::get);
        }
        in.append(data, arrived.position(), arrived.remaining());
        conversation.read(in);
      }
    } catch (OutOfStepException e) {
      end = Reply.failed(e.getMessage());
    }
    conversation.failAll(end);
    assertThat(answers).hasSize(CALLS);
    return answers;
  }

  private static Lookup lookup(byte key, List<String> answers) {
    return new Lookup(new byte[][] {{key}}, true) {
      @Override
      protected void answered(int index, Item item) {
        answers.add(item == null ? "miss" : item.cas() + Arrays.toString(item.value()));
      }
    };
  }

  private static Request request(String text) {
    return RequestCheck.decode(text.getBytes(ISO_8859_1), text.length()).stream()
        .filter(Command.Keyed.class::isInstance)
        .map(command -> ((Command.Keyed) command).request())
        .findFirst()
        .orElseThrow();
  }
}
