import com.google.gson.JsonObject;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.pekko.cluster.ddata.DeltaReplicatedData;
import org.apache.pekko.cluster.ddata.Flag;
import org.apache.pekko.cluster.ddata.GCounter;
import org.apache.pekko.cluster.ddata.GSet;
import org.apache.pekko.cluster.ddata.LWWMap;
import org.apache.pekko.cluster.ddata.LWWRegister;
import org.apache.pekko.cluster.ddata.ORMap;
import org.apache.pekko.cluster.ddata.ORMultiMap;
import org.apache.pekko.cluster.ddata.ORSet;
import org.apache.pekko.cluster.ddata.PNCounter;
import org.apache.pekko.cluster.ddata.PNCounterMap;
import org.apache.pekko.cluster.ddata.ReplicatedData;
import org.apache.pekko.cluster.ddata.SelfUniqueAddress;

/** One of Pekko's data types. All are immutable, so an update returns a new value. */
record Type<T extends ReplicatedData>(String spec, String kinds, T empty, Updater<T> updater, Function<T, Map<String, ?>> reader) {
  interface Updater<T> {
    T apply(T data, Update update);
  }

  record Update(SelfUniqueAddress node, JsonObject request) {
    boolean is(String op) {
      return request.get("op").getAsString().equals(op);
    }

    String get(String field) {
      return request.get(field).getAsString();
    }

    String key() {
      return request.getAsJsonArray("path").get(0).getAsString();
    }

    /** Pekko's default clock, with the checker's time for the wall clock's. */
    LWWRegister.Clock<String> clock() {
      return (current, value) -> Math.max(request.get("time").getAsLong(), current + 1);
    }
  }

  // The maps merge the values of a key that was concurrently removed, which no built-in specification does.
  static final Map<String, Type<?>> ALL = Map.of(
      "ORSet", new Type<>("add-wins", "add remove", ORSet.<String>create(),
          (set, u) -> u.is("add") ? set.add(u.node, u.get("element")) : set.remove(u.node, u.get("element")),
          set -> Map.of("elements", List.copyOf(set.getElements()))),
      "GSet", new Type<>("grow-only", "add", GSet.<String>create(),
          (set, u) -> set.add(u.get("element")),
          set -> Map.of("elements", List.copyOf(set.getElements()))),
      "GCounter", new Type<>("grow-counter", "increment", GCounter.create(),
          (counter, u) -> counter.increment(u.node, 1),
          counter -> value(counter.getValue())),
      "PNCounter", new Type<>("counter", "increment decrement", PNCounter.create(),
          (counter, u) -> u.is("increment") ? counter.increment(u.node, 1) : counter.decrement(u.node, 1),
          counter -> value(counter.getValue())),
      "Flag", new Type<>("none", "enable", Flag.create(),
          (flag, u) -> flag.switchOn(),
          flag -> value(flag.enabled())),
      "LWWRegister", new Type<>("register", "write", LWWRegister.create(Adapter.node(0), "", (current, value) -> 0),
          (register, u) -> register.withValue(u.node, u.get("value"), u.clock()),
          register -> value(register.getValue().isEmpty() ? null : register.getValue())),
      "LWWMap", new Type<>("none", "write unset", LWWMap.<String, String>create(),
          (map, u) -> u.is("unset") ? map.remove(u.node, u.key()) : map.put(u.node, u.key(), u.get("value"), u.clock()),
          map -> value(map.getEntries())),
      "PNCounterMap", new Type<>("none", "increment decrement unset", PNCounterMap.<String>create(),
          (map, u) -> u.is("unset") ? map.remove(u.key(), u.node)
              : u.is("increment") ? map.increment(u.node, u.key(), 1) : map.decrement(u.node, u.key(), 1),
          map -> value(map.getEntries())),
      "ORMultiMap", new Type<>("none", "add remove unset", ORMultiMap.<String, String>create(),
          (map, u) -> u.is("unset") ? map.remove(u.node, u.key())
              : u.is("add") ? map.addBinding(u.node, u.key(), u.get("element"))
              : map.removeBinding(u.node, u.key(), u.get("element")),
          map -> value(map.getEntries())),
      "ORMap", new Type<>("none", "add unset", ORMap.<String, GSet<String>>create(),
          (map, u) -> u.is("unset") ? map.remove(u.node, u.key())
              : map.update(u.node, u.key(), GSet.create(), set -> set.add(u.get("element"))),
          map -> {
            Map<String, Object> sets = new TreeMap<>();
            map.getEntries().forEach((key, set) -> sets.put(key, set.getElements()));
            return value(sets);
          }));

  private static Map<String, ?> value(Object value) {
    return Collections.singletonMap("value", value);
  }

  /** Only the deltas of the sets and maps with removes ask for causal delivery. */
  List<String> tolerates() {
    return empty instanceof DeltaReplicatedData && !(empty instanceof ORSet || kinds.contains("unset")) ? List.of("unordered", "duplicates") : List.of();
  }

  @SuppressWarnings("unchecked")
  ReplicatedData update(ReplicatedData data, Update update) {
    return updater.apply((T) data, update);
  }

  @SuppressWarnings("unchecked")
  Map<String, ?> read(ReplicatedData data) {
    return reader.apply((T) data);
  }
}
