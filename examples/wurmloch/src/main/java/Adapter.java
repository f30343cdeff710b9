import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.annotations.SerializedName;
import com.netopyr.wurmloch.crdt.Crdt;
import com.netopyr.wurmloch.crdt.CrdtCommand;
import com.netopyr.wurmloch.crdt.GCounter;
import com.netopyr.wurmloch.crdt.GSet;
import com.netopyr.wurmloch.crdt.LWWRegister;
import com.netopyr.wurmloch.crdt.MVRegister;
import com.netopyr.wurmloch.crdt.ORSet;
import com.netopyr.wurmloch.crdt.PNCounter;
import com.netopyr.wurmloch.crdt.RGA;
import com.thoughtworks.xstream.XStream;
import io.reactivex.processors.PublishProcessor;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** The op-based types of wurmloch-crdt: Adapter TYPE. They are wired to streams, so the checker replays and never clones. */
public final class Adapter {
  private record Request(@SerializedName("do") String verb, String op, String element, String value, int index,
      int handle, int replica, List<String> message) {}

  /** The streams of one replica: the commands that it is given, and those that it sends. */
  private record Wires(String node, PublishProcessor<CrdtCommand> in, PublishProcessor<CrdtCommand> out) {}

  private record Type<T extends Crdt>(String spec, Function<Wires, T> create, BiConsumer<T, Request> update, Function<T, ?> read) {}

  private static final Map<String, Type<?>> TYPES = Map.of(
      "GSet", new Type<GSet<String>>("grow-only", w -> new GSet<>("it", w.in, w.out), (s, u) -> s.add(u.element), List::copyOf),
      "ORSet", new Type<ORSet<String>>("add-wins", w -> new ORSet<>("it", w.in, w.out), (s, u) -> {
        if (u.op.equals("add")) s.add(u.element);
        else s.remove(u.element);
      }, List::copyOf),
      "GCounter", new Type<>("grow-counter", w -> new GCounter(w.node, "it", w.in, w.out), (c, u) -> c.increment(), GCounter::get),
      "PNCounter", new Type<>("counter", w -> new PNCounter(w.node, "it", w.in, w.out), (c, u) -> {
        if (u.op.equals("increment")) c.increment();
        else c.decrement();
      }, PNCounter::get),
      "LWWRegister", new Type<LWWRegister<String>>("register", w -> new LWWRegister<>(w.node, "it", w.in, w.out),
          (r, u) -> r.set(u.value), LWWRegister::get),
      "MVRegister", new Type<MVRegister<String>>("multi-value", w -> new MVRegister<>(w.node, "it", w.in, w.out),
          (r, u) -> r.set(u.value), r -> r.get().toJavaList()),
      "RGA", new Type<RGA<String>>("strong-list", w -> new RGA<>(w.node, "it", w.in, w.out), (l, u) -> {
        if (u.op.equals("insert")) l.add(u.index, u.value);
        else l.remove(u.index);
      }, List::copyOf));

  private record Replica<T>(T data, Wires wires) {}

  // The library has no encoding of its own.
  private static final XStream XML = new XStream();

  private static <T extends Crdt> Map<String, ?> respond(Type<T> type, Map<Integer, Replica<T>> replicas, Request request) {
    Replica<T> replica = replicas.get(request.handle);
    switch (request.verb) {
      case "hello" -> {
        return Map.of("protocol", 1, "style", "op", "spec", type.spec);
      }
      case "new" -> {
        Wires wires = new Wires("r" + (request.replica + 1), PublishProcessor.create(), PublishProcessor.create());
        replicas.put(request.handle, new Replica<>(type.create.apply(wires), wires));
      }
      case "update" -> {
        List<String> sent = new ArrayList<>();
        var listening = replica.wires.out.subscribe(command -> sent.add(XML.toXML(command)));
        type.update.accept(replica.data, request);
        listening.dispose();
        return Map.of("message", sent);
      }
      case "deliver" -> request.message.forEach(command -> replica.wires.in.onNext((CrdtCommand) XML.fromXML(command)));
      case "read" -> {
        return Collections.singletonMap(replica.data instanceof Set ? "elements" : "value", type.read.apply(replica.data));
      }
      case "drop" -> replicas.remove(request.handle);
      default -> throw new IllegalArgumentException("unknown request " + request.verb);
    }
    return Map.of();
  }

  private static <T extends Crdt> void serve(Type<T> type) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintWriter output = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
    Gson gson = new GsonBuilder().serializeNulls().create();
    Map<Integer, Replica<T>> replicas = new HashMap<>();
    for (String line; (line = input.readLine()) != null; ) {
      Map<String, ?> answer;
      try {
        answer = respond(type, replicas, gson.fromJson(line, Request.class));
      } catch (RuntimeException error) {
        answer = Map.of("error", error.toString());
      }
      output.println(gson.toJson(answer));
      if (!input.ready()) {
        output.flush(); // the next read may block
      }
    }
    output.flush();
  }

  public static void main(String[] args) throws IOException {
    if (args.length != 1 || !TYPES.containsKey(args[0])) {
      throw new IllegalArgumentException("name one of " + TYPES.keySet());
    }
    XML.allowTypesByWildcard(new String[] {"com.netopyr.wurmloch.**", "javaslang.**"});
    serve(TYPES.get(args[0]));
  }
}
