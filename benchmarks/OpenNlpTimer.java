// Parses with Apache OpenNLP at its default beam. Each line of input names a file of tokenized
// sentences; the answer is a tree for each sentence, and then the seconds that parsing took.

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import opennlp.tools.parser.AbstractBottomUpParser;
import opennlp.tools.parser.Parse;
import opennlp.tools.parser.Parser;
import opennlp.tools.parser.ParserFactory;
import opennlp.tools.parser.ParserModel;
import opennlp.tools.util.Span;

public class OpenNlpTimer {
    static Parse unparsed(String line) {
        String incomplete = AbstractBottomUpParser.INC_NODE, token = AbstractBottomUpParser.TOK_NODE;
        Parse sentence = new Parse(line, new Span(0, line.length()), incomplete, 0, 0);
        int start = 0, index = 0;
        for (String word : line.split(" ")) {
            sentence.insert(new Parse(line, new Span(start, start + word.length()), token, 0, index++));
            start += word.length() + 1;
        }
        return sentence;
    }

    public static void main(String[] arguments) throws Exception {
        PrintStream out = new PrintStream(System.out, true, "UTF-8");
        System.setOut(System.err);
        long began = System.nanoTime();
        Parser parser = ParserFactory.create(new ParserModel(new File(arguments[0])));
        out.println((System.nanoTime() - began) / 1e9);
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        for (String file; (file = in.readLine()) != null; ) {
            List<Parse> parses = new ArrayList<>();
            for (String line : Files.readAllLines(Path.of(file))) parses.add(unparsed(line));
            began = System.nanoTime();
            parses.replaceAll(parser::parse);
            double seconds = (System.nanoTime() - began) / 1e9;
            for (Parse parse : parses) {
                StringBuffer text = new StringBuffer();
                parse.show(text);
                out.println(text);
            }
            out.println(seconds);
        }
    }
}
