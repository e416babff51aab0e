package demo;

import static demo.Input.anyChar;
import static demo.Input.anyInt;
import static demo.Input.anyString;
import static demo.Input.assume;

final class Texts {
    private Texts() {}

    static void switched() {
        switch (anyString()) {
            case "one" -> { }
            case "two" -> {
                assert false;
            }
            default -> { }
        }
    }

    static void joined() {
        assert !(anyString() + "!" + anyString()).equals("hi!you");
    }

    static void injected() {
        String query = "select * from users where name = '" + anyString() + "'";
        assert !query.contains("' or '");
    }

    static void parsed() {
        try {
            assert Integer.parseInt(anyString()) != -42;
        } catch (NumberFormatException e) {
            return;
        }
    }

    static void printed() {
        assert !("#" + anyInt()).endsWith("-17");
    }

    static void anyCase() {
        String answer = anyString();
        assert !answer.equalsIgnoreCase("yes") || answer.equals("yes");
    }

    static void equalIsNotSame() {
        String a = anyString();
        String b = anyString();
        assert !a.equals(b) || a == b;
    }

    static void halfOfAPair() {
        assert !Character.isHighSurrogate(new String(new char[] {anyChar()}).charAt(0));
    }

    static void tooLong() {
        assert anyString().length() < 70_000;
    }

    static void prefixOfAnyLength() {
        String text = anyString();
        assert !text.startsWith("ab") || text.charAt(1) == 'b';
        assert ("a" + text).startsWith("a") && (text + "a").length() == text.length() + 1;
        assert text.indexOf('a') < text.length() && text.trim().length() <= text.length();
    }

    static void shortReversal() {
        String text = anyString();
        assume(text.length() == 2 && text.charAt(0) < 128 && text.charAt(1) < 128);
        assert new StringBuilder(text).reverse().charAt(0) == text.charAt(1);
    }

    static void threeWords() {
        String[] words = anyString().split(" ");
        assert words.length != 3 || !words[1].equals("to");
    }

    static void tooLongToHold() {
        assert "ab".repeat(300_000).length() < 590_000;
    }

    static void doubledTooOften() {
        String text = "a".repeat(60_000);
        text += text + text + text;
        assert (text + text + text).length() < 590_000;
    }

    static void namedAtRunTime() {
        Runnable nothing = () -> { };
        assert !nothing.getClass().getName().contains("/");
    }

    static void farInside() {
        String text = anyString();
        assert ("<" + text + ">").contains(text);
    }
}
