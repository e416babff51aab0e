import edu.mit.csail.sdg.alloy4.A4Reporter;
import edu.mit.csail.sdg.alloy4.Err;
import edu.mit.csail.sdg.ast.Command;
import edu.mit.csail.sdg.parser.CompModule;
import edu.mit.csail.sdg.parser.CompUtil;
import edu.mit.csail.sdg.translator.A4Options;
import edu.mit.csail.sdg.translator.TranslateAlloyToKodkod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Loads every {@code .als} file under a folder with the Alloy Analyzer, and runs its commands. */
final class RunAlloy {
    private RunAlloy() {}

    public static void main(String[] args) throws IOException {
        try (Stream<Path> files = Files.walk(Path.of(args[0]))) {
            long loaded = files.filter(file -> file.toString().endsWith(".als")).sorted().filter(RunAlloy::run).count();
            System.out.println("loaded " + loaded);
        }
    }

    private static boolean run(Path file) {
        try {
            CompModule module = CompUtil.parseEverything_fromFile(A4Reporter.NOP, null, file.toString());
            for (Command command : module.getAllCommands()) {
                if (!"Default".equals(command.label)) {
                    boolean found = TranslateAlloyToKodkod
                            .execute_command(A4Reporter.NOP, module.getAllReachableSigs(), command, new A4Options())
                            .satisfiable();
                    System.out.println(command.label + (found ? " has an instance" : " has none"));
                }
            }
            return true;
        } catch (Err error) {
            System.out.println(file + ": " + error);
            return false;
        }
    }
}
