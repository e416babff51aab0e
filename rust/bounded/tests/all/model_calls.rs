//! Writes Java that calls one modelled method on sample values, and sums up all that the call leaves.

use fastrand::Rng;
use heapspec_classes::{Method, MethodRef, Name, Program, Type};

/// For a class, by its name without the package: expressions for its objects. `$` is a small number, `#` a member and
/// `@` some members.
const OBJECTS: &[(&str, &str)] = &[
    ("Object", "$ | $ | $ | $ | null"),
    ("String", "\"a\" | \"\" | null"),
    ("Enum", "Colour.RED | Colour.GREEN | Colour.BLUE | null"),
    ("Class", "Colour.class"),
    ("Collection", "List.of($, $) | with(new ArrayList(), @) | null"),
    ("Map", "Map.of($, $) | with(new LinkedHashMap(), $, #, $, #) | null"),
    ("Comparator", "null | Comparator.reverseOrder()"),
    ("UnaryOperator", "it -> $ | it -> it | null"),
    ("Supplier", "() -> new IllegalStateException() | null"),
    ("Consumer", "it -> { throw new IllegalStateException(); } | it -> { } | null"),
    ("Optional", "Optional.empty() | Optional.of($) | Optional.ofNullable(#)"),
    ("Throwable", "new IllegalStateException(\"a\")"),
    ("StackTraceElement[]", "new StackTraceElement[0]"),
    ("PrintStream", "System.out"),
    ("PrintWriter", "null"),
    ("Locale", "null"),
    ("Runtime", "Runtime.getRuntime()"),
    ("AtomicInteger", "new AtomicInteger($)"),
    ("AtomicLong", "new AtomicLong($)"),
    ("AtomicBoolean", "new AtomicBoolean($ > 1)"),
    ("AtomicReference", "new AtomicReference(#)"),
    ("ArrayList", "with(new ArrayList(), @)"),
    ("LinkedList", "with(new LinkedList(), @)"),
    ("Vector", "with(new Vector(), @)"),
    ("Stack", "with(new Stack(), @)"),
    ("ArrayDeque", "with(new ArrayDeque(), $, $) | new ArrayDeque()"),
    ("CopyOnWriteArrayList", "with(new CopyOnWriteArrayList(), @)"),
    ("CopyOnWriteArrayList$COWIterator", "after($, with(new CopyOnWriteArrayList(), @).listIterator())"),
    ("PriorityQueue", "with(new PriorityQueue(), $, $, $) | with(new PriorityQueue(), $) | new PriorityQueue()"),
    ("PriorityQueue$Itr", "after($ / 2, with(new PriorityQueue(), $).iterator())"),
    ("TreeMap$AscendingSubMap", "tree().headMap($) | tree().tailMap($, $ > 1) | tree().subMap(1, $ > 1, 1 + $, $ > 1)"),
    ("TreeMap$KeySet", "tree().tailMap($).keySet() | with(new TreeSet(), $, $, $).subSet(1, $ > 1, 1 + $, $ > 1)"),
    ("TreeMap$Values", "tree().headMap($).values()"),
    ("TreeMap$EntrySet", "tree().tailMap($).entrySet()"),
    ("List", "with(new ArrayList(), @) | null"),
    ("Predicate", "it -> true | it -> it instanceof Integer n && n > $ | null"),
    ("Function", "it -> $ | it -> null"),
    ("BiFunction", "(a, b) -> $ | (a, b) -> null"),
    ("ArrayList$SubList", "with(new ArrayList(), #, #, #).subList($ / 2, 3)"),
    ("Spliterators$IteratorSpliterator", "with(new LinkedHashSet(), @).spliterator()"),
    ("Random", "new Random($)"),
    ("SecureRandom", "new java.security.SecureRandom()"),
    ("ThreadLocalRandom", "ThreadLocalRandom.current()"),
    ("TimeUnit", "TimeUnit.SECONDS | null"),
    ("ReentrantLock", "held($ / 2, new ReentrantLock())"),
    ("ReentrantReadWriteLock", "held($ / 2, $ / 2)"),
    ("ReentrantReadWriteLock$ReadLock", "held($ / 2, $ / 2).readLock()"),
    ("ReentrantReadWriteLock$WriteLock", "held($ / 2, 0).writeLock() | held(1, 1).writeLock()"),
    ("AbstractQueuedSynchronizer$ConditionObject", "held($ / 2, new ReentrantLock()).newCondition()"),
    ("Logger", "Logger.getLogger(\"a\")"),
    ("Level", "Level.FINE | Level.INFO | null"),
    ("System$Logger", "System.getLogger(\"a\")"),
    ("System$Logger$Level", "System.Logger.Level.DEBUG | System.Logger.Level.INFO | null"),
    ("ResourceBundle", "null"),
    ("HashSet", "with(new HashSet(), #, #) | new HashSet()"),
    ("LinkedHashSet", "with(new LinkedHashSet(), @)"),
    ("TreeSet", "with(new TreeSet(), $, $, $) | new TreeSet()"),
    ("RegularEnumSet", "EnumSet.of(Colour.BLUE, Colour.GREEN) | EnumSet.noneOf(Colour.class)"),
    ("EnumSet", "EnumSet.of(Colour.GREEN) | EnumSet.noneOf(Colour.class) | null"),
    ("HashMap", "with(new HashMap(), #, #, $, #) | new HashMap()"),
    ("LinkedHashMap", "with(new LinkedHashMap(), #, #, $, #)"),
    ("TreeMap", "with(new TreeMap(), $, #, $, #) | new TreeMap()"),
    ("ConcurrentHashMap", "with(new ConcurrentHashMap(), $, $, $, $)"),
    ("ConcurrentHashMap$KeySetView", "with(ConcurrentHashMap.newKeySet(), $, $) | ConcurrentHashMap.newKeySet()"),
    ("EnumMap", "with(new EnumMap(Colour.class), Colour.BLUE, #, Colour.RED, #)"),
    ("ImmutableCollections$ListN", "List.of($, $, $) | List.of() | Stream.of(#, #).toList()"),
    ("ImmutableCollections$SetN", "Set.of($, 7) | Set.of()"),
    ("ImmutableCollections$MapN", "Map.of($, $, 7, $) | Map.of()"),
    ("HashMap$KeySet", "with(new HashMap(), $, #, $, #).keySet()"),
    ("HashMap$Values", "with(new LinkedHashMap(), $, #, $, #).values()"),
    ("HashMap$EntrySet", "with(new HashMap(), $, #, $, #).entrySet()"),
    ("HashMap$Node", "with(new HashMap(), #, #).entrySet().iterator().next()"),
    ("ArrayList$Itr", "after($, with(new ArrayList(), @).iterator())"),
    ("ArrayList$ListItr", "after($, with(new ArrayList(), @).listIterator())"),
    ("LinkedList$ListItr", "after($, with(new LinkedList(), @).listIterator())"),
    ("LinkedList$DescendingIterator", "after($, with(new LinkedList(), @).descendingIterator())"),
    ("ArrayDeque$DeqIterator", "after($, with(new ArrayDeque(), $, $).iterator())"),
    ("ArrayDeque$DescendingIterator", "after($, with(new ArrayDeque(), $, $).descendingIterator())"),
    ("HashMap$KeyIterator", "after($, with(new LinkedHashSet(), @).iterator())"),
    ("LinkedHashMap$LinkedKeyIterator", "after($, with(new LinkedHashMap(), $, #, $, #).keySet().iterator())"),
    ("HashMap$ValueIterator", "after($, with(new TreeMap(), $, #, $, #).values().iterator())"),
    ("HashMap$EntryIterator", "after($, with(new LinkedHashMap(), $, #, $, #).entrySet().iterator())"),
    ("ImmutableCollections$SetN$SetNIterator", "after($, Set.of($).iterator())"),
];

/// For methods that no program can call directly, or that want more than one kind of sample: statements that reach
/// them and set `h`. `T` is the type of the first parameter, and `%` a value of it.
const REACHED: &[(&str, &str)] = &[
    (
        "Object#clone",
        "Cell a = new Cell($, #), b = (Cell) a.twin(); a.number++; h = of(a) + 99 * of(b) | h = of(new Plain().twin()) \
        | int[] a = {$, $}, b = a.clone(); a[0] = 9; h = of(b) | h = of(new Integer[] {#, #}.clone())",
    ),
    (
        "Object#getClass",
        "h = of(((Object) $).getClass()) | h = of(new int[0][].getClass()) | h = of(Colour.GREEN.getClass())",
    ),
    (
        "Object#hashCode",
        "Object a = new Object(); h = of(a.hashCode() == System.identityHashCode(a) && a.hashCode() >= 0)",
    ),
    (
        "System#identityHashCode",
        "h = System.identityHashCode(null) | h = of(System.identityHashCode(new Object()) >= 0)",
    ),
    ("ConcurrentHashMap$KeySetView#toArray(0)", "h = of(with(ConcurrentHashMap.newKeySet(), $).toArray())"),
    (
        "ConcurrentHashMap$KeySetView#toArray(1)",
        "Integer[] a = new Integer[$]; Arrays.fill(a, 7); h = of(with(ConcurrentHashMap.newKeySet(), $).toArray(a)) + 9 * of(a)",
    ),
    ("HashMap$EntrySet#removeAll", "h = of(with(new HashMap(), $, #).entrySet().removeAll(List.of()))"),
    (
        "HashMap$EntrySet#retainAll",
        "Map a = with(new HashMap(), $, #); h = of(a.entrySet().retainAll(List.of())) + 9 * of(a)",
    ),
    ("Object#toString", "h = of(new Object().toString() != null)"),
    ("Object#notify", "Object a = new Object(); synchronized (a) { a.notify(); }"),
    ("Object#notifyAll", "Object a = new Object(); synchronized (a) { a.notifyAll(); }"),
    (
        "Collections#shuffle",
        "List a = with(new ArrayList(), @); Collections.shuffle(a); for (Object e : a) { h += of(e); }",
    ),
    ("Level$KnownLevel#add", "h = new Level(\"a\", $) { }.intValue()"),
    ("SharedSecrets#getJavaUtilCollectionAccess", "h = of(Stream.of($).toList())"),
    (
        "JavaLangAccess#join",
        "h = new StringJoiner(\"-\", \"<\", \">\").add(\"$\").add(null).toString().hashCode() \
        | h = Stream.of(\"$\", \"\", \"$\").collect(Collectors.joining(\", \")).hashCode()",
    ),
    (
        "JavaUtilCollectionAccess#listFromTrustedArray",
        "h = of(Stream.of(#, #).collect(Collectors.toUnmodifiableList()))",
    ),
    (
        "JavaUtilCollectionAccess#listFromTrustedArrayNullsAllowed",
        "h = of(Stream.of(#, #).toList()) | h = of(List.copyOf(Stream.of(#, #).toList()))",
    ),
    ("Class#desiredAssertionStatus", "h = of(Digest.class.desiredAssertionStatus())"),
    (
        "NullPointerException#getExtendedNPEMessage",
        "h = of(new NullPointerException().fillInStackTrace().getMessage())",
    ),
    ("ArraysSupport#mismatch(3)", "h = Arrays.mismatch(%, %) | T a = %; h = Arrays.compare(a, a.clone())"),
    (
        "ArraysSupport#mismatch(5)",
        "h = Arrays.mismatch(%, 0, $, %, 1, $) | T a = %; h = Arrays.compare(a, 0, a.length, a, 0, a.length / 2)",
    ),
    (
        "System#arraycopy",
        "int[] a = {1, 2, 3, 4}; System.arraycopy(a, $, a, $, $); h = of(a) \
        | long[] a = {1, 2, 3}, b = {4, 5, 6, 7}; System.arraycopy(a, $ - 1, b, $, $ - 1); h = of(b) \
        | Object[] a = {#, \"a\", #}, b = new Integer[3]; try { System.arraycopy(a, 0, b, 0, $); } catch (ArrayStoreException e) { h = 1; } h += of(b) \
        | Object[] all = {new int[1], new long[1], new int[1][], new String[0], \"a\", null}; System.arraycopy(all[$ + $ / 2], 0, all[$ + $ / 2], $, 0)",
    ),
    (
        "AtomicInteger#weakCompareAndSetVolatile",
        "AtomicInteger a = new AtomicInteger($); h = a.updateAndGet(it -> it + 1) + of(a)",
    ),
    (
        "AtomicLong#weakCompareAndSetVolatile",
        "AtomicLong a = new AtomicLong($); h = a.updateAndGet(it -> it + 1) + of(a)",
    ),
    (
        "AtomicReference#weakCompareAndSetVolatile",
        "AtomicReference a = new AtomicReference(#); h = of(a.getAndUpdate(it -> $)) + 9 * of(a)",
    ),
    (
        "EnumMap#put",
        "EnumMap a = new EnumMap(Colour.class); h = of(a.put(Colour.RED, #)) + of(((Map) a).put(Colour.values()[$ % 3], #)) + of(a)",
    ),
];

const INTS: &str =
    "0 | 1 | -1 | 2 | -3 | 7 | 46341 | -65536 | Integer.MAX_VALUE | Integer.MIN_VALUE | Integer.MIN_VALUE + 1";
const LONGS: &str =
    "0 | 1 | -1 | -3 | 7 | 1L << 31 | -1L << 31 | 1L << 32 | Long.MAX_VALUE | Long.MIN_VALUE | Long.MIN_VALUE + 1";
const REALS: &str = "0f | -0f | 0.75f | -2 | Float.NaN | Float.POSITIVE_INFINITY";

fn simple(class: Name) -> &'static str {
    class.as_str().rsplit('/').next().unwrap()
}

fn in_source(ty: Type) -> String {
    ty.to_string().replace('$', ".")
}

/// The method of this JDK that a model is for, as a public type declares it if any does.
pub fn declaration(program: &Program, modelled: MethodRef) -> Option<&Method> {
    let params = modelled.signature().params;
    let owners = if modelled.is_constructor() { &[modelled.owner][..] } else { program.supertypes(modelled.owner) };
    let classes = owners.iter().filter_map(|&owner| program.try_class(owner));
    let declared = classes.flat_map(|class| class.methods.iter().map(move |method| (class, method)));
    let matching = declared.filter(|(_, it)| it.id.name == modelled.name && it.signature.params == params);
    matching.min_by_key(|(class, it)| !class.access.is_public() || it.access.is_synthetic()).map(|found| found.1)
}

pub struct Writer<'a> {
    pub rng: &'a mut Rng,
    pub modelled: MethodRef,
}

impl Writer<'_> {
    fn one_of(&mut self, options: &str) -> String {
        let mut text = self.rng.choice(options.split(" | ").collect::<Vec<_>>()).unwrap().to_owned();
        while let Some(at) = text.find(['$', '#', '@']) {
            let filling = match &text[at..=at] {
                "$" => self.rng.u8(..4).to_string(),
                "#" => self.one_of("$ | $ | $ | (Integer) null"),
                _ => self.one_of("#, # | #, #, # | new Object[0] | (Object) #"),
            };
            text.replace_range(at..=at, &filling);
        }
        text
    }

    fn object(&mut self, class: &str) -> String {
        let options = OBJECTS.iter().find(|entry| entry.0 == class);
        self.one_of(options.unwrap_or_else(|| panic!("{} needs a sample of {class}", self.modelled)).1)
    }

    fn value(&mut self, ty: Type) -> String {
        let owner = simple(self.modelled.owner);
        let is_extreme = owner.ends_with("Math") || owner == "Objects" && self.rng.u8(..4) == 0;
        let value = match (ty, ty.element()) {
            (Type::Boolean, _) => self.one_of("true | false"),
            (Type::Int, _) if is_extreme => self.one_of(INTS),
            (Type::Long, _) if is_extreme => self.one_of(LONGS),
            (Type::Float | Type::Double, _) => self.one_of(REALS),
            (_, Some(element)) if !element.is_ref() || element == Type::object() => {
                let elements: Vec<_> = (0..self.rng.u8(..5)).map(|_| self.value(element)).collect();
                let array = format!("new {} {{{}}}", in_source(ty), elements.join(", "));
                if self.rng.u8(..12) == 0 { "null".to_owned() } else { array }
            }
            (_, Some(element)) => self.object(&format!("{}[]", simple(element.class().unwrap()))),
            (Type::Ref(_), _) if ty == Type::object() && owner.contains("Enum") => self.object("Enum"),
            (Type::Ref(class), _) if owner == "EnumMap" && simple(class) == "Map" => self.object("EnumMap"),
            (Type::Ref(class), _) if owner.ends_with("Logger") && simple(class) == "Supplier" => {
                self.one_of("() -> \"a\" | () -> \"b\" | null")
            }
            (Type::Ref(class), _) => self.object(simple(class)),
            _ => self.one_of("$ | $ | $ | $ | -1"),
        };
        format!("({}) ({value})", in_source(ty))
    }

    /// The body of a method that returns the sum.
    pub fn body(&mut self, declared: &Method, has_message: bool) -> String {
        let (owner, name, params) = (self.modelled.owner, self.modelled.name, &declared.signature.params);
        let keys = [format!("{}#{name}", simple(owner)), format!("{}#{name}({})", simple(owner), params.len())];
        let (mut before, mut after) = (String::new(), String::new());
        let call = if let Some((_, options)) = REACHED.iter().find(|entry| keys.iter().any(|key| key == entry.0)) {
            let mut text = self.one_of(options);
            while let Some((at, &ty)) = text.find("%,").or(text.find("%)")).or(text.find("%;")).zip(params.first()) {
                text = format!("{}{}{}", &text[..at], self.value(ty), &text[at + 1..])
                    .replace("T a", &format!("{} a", in_source(ty)));
            }
            text
        } else {
            let declarer = in_source(Type::Ref(declared.id.owner));
            let mut variables: Vec<_> = (0..).zip(params).map(|(at, &ty)| (format!("a{at}"), self.value(ty))).collect();
            if name == "of" && params.len() > 5 && params[0] == Type::object() && self.rng.u8(..4) > 0 {
                // So many samples would hardly ever be distinct.
                (0..).zip(&mut variables).for_each(|(at, variable)| variable.1 = format!("(Object) {at}"));
            }
            let passed = variables.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(", ");
            let call = match () {
                () if declared.id.is_constructor() => format!("new {declarer}({passed})"),
                () if declared.access.is_static() => format!("{declarer}.{name}({passed})"),
                () => {
                    variables.push(("it".to_owned(), format!("({declarer}) (Object) {}", self.object(simple(owner)))));
                    format!("it.{name}({passed})")
                }
            };
            for (variable, value) in variables {
                before += &format!("var {variable} = {value}; ");
                after += &format!(" h = 31 * h + of({variable});");
            }
            if declared.signature.result.is_some() || declared.id.is_constructor() {
                format!("h = of({call})")
            } else {
                call
            }
        };
        let message = if has_message { "+ Objects.hashCode(e.getMessage())" } else { "" };
        format!(
            "long h = 0; {before}try {{ {call}; }} catch (Throwable e) {{ h = of(e.getClass()) {message}; }}{after} return h;"
        )
    }
}
