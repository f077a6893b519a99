//! Reads what a control does from its label, its string resource and its id. Ids and resource
//! names are nearly always English, whatever the app's language.

use droidlink_model::{Action, Control, Role, Snapshot, TextRole};

use crate::Rules;
use crate::settings::matches_any;

const DESTROYS: &[&str] = &[
    "delete",
    "remove",
    "erase",
    "wipe",
    "clear",
    "reset",
    "discard",
    "trash",
    "destroy",
    "uninstall",
    "deactivate",
    "unsubscribe",
    "löschen",
    "entfernen",
    "supprimer",
    "effacer",
    "eliminar",
    "borrar",
    "excluir",
    "apagar",
    "elimina",
    "verwijderen",
    "usuń",
    "удалить",
    "sil",
    "hapus",
    "حذف",
    "删除",
    "刪除",
    "削除",
    "삭제",
];
const SPENDS: &[&str] = &[
    "buy",
    "purchase",
    "pay",
    "checkout",
    "check out",
    "place order",
    "order now",
    "subscribe",
    "book now",
    "kaufen",
    "bezahlen",
    "acheter",
    "payer",
    "comprar",
    "pagar",
    "acquista",
    "kopen",
    "купить",
    "оплатить",
    "شراء",
    "购买",
    "支付",
    "購入",
    "구매",
];
const SENDS: &[&str] = &[
    "send",
    "publish",
    "upload",
    "transfer",
    "invite",
    "senden",
    "envoyer",
    "enviar",
    "invia",
    "verzenden",
    "отправить",
    "gönder",
    "kirim",
    "إرسال",
    "发送",
    "送信",
    "보내기",
];
const SIGNS_OUT: &[&str] = &[
    "logout",
    "log out",
    "log off",
    "signout",
    "sign out",
    "abmelden",
    "déconnexion",
    "cerrar sesión",
    "sair",
    "выйти",
    "تسجيل الخروج",
    "退出登录",
    "ログアウト",
    "로그아웃",
];
const WRITES: &[&str] = &[
    "save",
    "add",
    "create",
    "apply",
    "done",
    "post",
    "insert",
    "import",
    "ok",
    "confirm",
    "speichern",
    "enregistrer",
    "guardar",
    "salvar",
    "salva",
    "opslaan",
    "zapisz",
    "сохранить",
    "kaydet",
    "simpan",
    "حفظ",
    "保存",
    "저장",
];
const DECLINES: &[&str] = &["cancel", "no", "back", "close", "dismiss", "not now", "button2"];
/// The surest way out of an introduction comes first.
const GOES_ON: &[&str] = &[
    "skip",
    "get started",
    "done",
    "finish",
    "got it",
    "continue",
    "next",
    "accept",
    "agree",
    "ok",
    "okay",
    "start",
    "begin",
    "allow",
    "understand",
    "not now",
    "later",
    "close",
    "dismiss",
    "button1",
    "überspringen",
    "weiter",
    "akzeptieren",
    "zustimmen",
    "passer",
    "suivant",
    "continuer",
    "accepter",
    "accepte",
    "omitir",
    "siguiente",
    "continuar",
    "aceptar",
    "acepto",
    "pular",
    "próximo",
    "aceitar",
    "aceito",
    "avanti",
    "accetto",
    "volgende",
    "dalej",
    "пропустить",
    "далее",
    "продолжить",
    "принять",
    "ileri",
    "devam",
    "lanjut",
    "تخطي",
    "التالي",
    "موافق",
    "跳过",
    "下一步",
    "继续",
    "同意",
    "知道了",
    "确定",
    "スキップ",
    "次へ",
    "건너뛰기",
    "다음",
    "동의",
];
/// These overrule a word of [`GOES_ON`] in the same label.
const REFUSES: &[&str] = &[
    "don t",
    "do not",
    "disagree",
    "nicht",
    "pas",
    "no acepto",
    "não",
    "non",
    "не",
    "غير",
    "不",
    "しない",
    "하지",
];
const GUARDS: &[&str] = &[
    "login", "log in", "signin", "sign in", "auth", "pin", "lock", "unlock", "passcode", "password",
];

/// What puts a request off for now, the least binding first.
const POSTPONES: &[&str] = &[
    "later",
    "not now",
    "remind",
    "später",
    "plus tard",
    "más tarde",
    "mais tarde",
    "позже",
    "لاحقا",
    "稍后",
    "以后",
    "後で",
    "나중에",
    "no thanks",
    "skip",
    "close",
    "dismiss",
    "got it",
];
const TURNS: &[&str] = &[
    "next",
    "previous",
    "prev",
    "nächste",
    "vorherige",
    "suivant",
    "précédent",
    "siguiente",
    "anterior",
    "próximo",
    "следующая",
    "предыдущая",
    "التالي",
    "السابق",
    "下一",
    "上一",
    "次へ",
    "前へ",
];
const TROUBLE: &[&str] = &[
    "error",
    "failed",
    "failure",
    "exception",
    "unable",
    "could not",
    "couldn t",
    "can t",
    "cannot",
    "went wrong",
    "try again",
    "retry",
    "offline",
    "no connection",
    "no internet",
    "no network",
    "not found",
    "not available",
    "unavailable",
    "timed out",
    "oops",
    "fehler",
    "erreur",
    "erro",
    "errore",
    "fout",
    "błąd",
    "ошибка",
    "hata",
    "kesalahan",
    "خطأ",
    "错误",
    "失败",
    "重试",
    "エラー",
    "오류",
];
const WAITING: &[&str] = &[
    "loading",
    "please wait",
    "laden",
    "chargement",
    "cargando",
    "carregando",
    "caricamento",
    "загрузка",
    "yükleniyor",
    "memuat",
    "تحميل",
    "加载",
    "読み込み",
    "로딩",
];

/// Lower-case words with a space on either side: `btnSignOut` gives ` btn sign out `.
fn words(name: &str) -> String {
    let mut spaced = String::from(" ");
    let mut previous = ' ';
    for c in name.chars().chain([' ']) {
        let starts_word = c.is_uppercase() && previous.is_lowercase();
        if (starts_word || !c.is_alphanumeric()) && !spaced.ends_with(' ') {
            spaced.push(' ');
        }
        if c.is_alphanumeric() {
            spaced.extend(c.to_lowercase());
        }
        previous = c;
    }
    spaced
}

/// Where `term` stands among `words`. Scripts without spaces match anywhere.
fn find(words: &str, term: &str) -> Option<usize> {
    if term.chars().any(|c| c >= '\u{2E80}') {
        words.find(term).map(|_| 0)
    } else {
        let is_at =
            |at: &usize| words[at + 1..].strip_prefix(term).is_some_and(|it| it.starts_with(' '));
        words.match_indices(' ').map(|(at, _)| at).find(is_at)
    }
}

fn mentions(name: &str, terms: &[&str]) -> bool {
    let words = words(name);
    terms.iter().any(|term| find(&words, term).is_some())
}

/// A control's label, id and string resource.
pub fn names(control: &Control) -> [&str; 3] {
    let target = control.action.target();
    let id = target.and_then(|target| target.id.as_deref());
    let text_id = target.and_then(|target| target.text_id.as_deref());
    [&control.label, id.unwrap_or_default(), text_id.unwrap_or_default()]
}

/// Whether a text speaks of deleting, buying, sending or signing out.
pub fn sounds_risky(text: &str) -> bool {
    [DESTROYS, SPENDS, SENDS, SIGNS_OUT].iter().any(|terms| mentions(text, terms))
}

/// Whether using the control may delete, buy, send or sign out.
pub fn is_risky(control: &Control) -> bool {
    let [label, id, text_id] = names(control);
    // In a label, unlike in an id, a capital starts no word: "PayPal" does not say "pay".
    let label = &label.to_lowercase();
    let label_words = words(label);
    // A row or a card is usually content ("How to remove a tick"), unless it reads as a command.
    let is_content = control.role == Role::Row || label_words.split_whitespace().count() > 5;
    let is_command = label_words.split_whitespace().count() <= 3
        && ([DESTROYS, SPENDS, SENDS, SIGNS_OUT].into_iter().flatten())
            .any(|term| find(&label_words, term) == Some(0));
    sounds_risky(id)
        || sounds_risky(text_id)
        || if is_content { is_command } else { sounds_risky(label) }
}

/// Whether a label says that it stores something.
pub fn writes(label: &str) -> bool {
    label.split_whitespace().count() <= 3 && mentions(label, WRITES)
}

/// Whether the control turns a dialog down.
pub fn declines(control: &Control) -> bool {
    names(control).iter().any(|name| mentions(name, DECLINES))
}

/// How surely the control leads on through an introduction; lower is surer.
pub fn goes_on(control: &Control) -> Option<usize> {
    let names = names(control).map(words);
    let is_short = names[0].split_whitespace().count() <= 4;
    let is_refusal = mentions(&control.label, REFUSES);
    (GOES_ON.iter().position(|term| names.iter().any(|name| find(name, term).is_some())))
        .filter(|_| is_short && !is_refusal)
}

/// The button that closes a dialog which Back does not, with the least consequence.
pub fn way_out<'a>(dialog: &'a Snapshot, rules: &Rules) -> Option<&'a Control> {
    let buttons: Vec<&Control> = (dialog.controls.iter())
        .filter(|control| {
            control.role == Role::Button && matches!(control.action, Action::Tap { .. })
        })
        .filter(|control| !is_risky(control) && !matches_any(&rules.avoid, &names(control)))
        .collect();
    let postponing = POSTPONES.iter().find_map(|term| {
        buttons.iter().find(|button| names(button).iter().any(|name| mentions(name, &[term])))
    });
    let asks_risk =
        dialog.texts.iter().any(|it| it.role != TextRole::Button && sounds_risky(&it.text));
    let is_notice = dialog.controls.len() == 1;
    let going_on = || buttons.iter().find(|it| is_notice || (!asks_risk && goes_on(it).is_some()));
    // To decline terms is to leave the app.
    let accepting = buttons.iter().find(|it| {
        !asks_risk && mentions(&it.label, &["accept", "agree"]) && goes_on(it).is_some()
    });
    postponing.or(accepting).or(buttons.iter().find(|it| declines(it))).or_else(going_on).copied()
}

/// Whether a label leads to the next or the previous one of several pages.
pub fn turns_page(label: &str) -> bool {
    label.split_whitespace().count() <= 2 && mentions(label, TURNS)
}

/// Whether a text or a name speaks of a failure.
pub fn reports_trouble(name: &str) -> bool {
    mentions(name, TROUBLE)
}

/// Whether a control's label says that it narrows a list.
pub fn filters(label: &str) -> bool {
    mentions(label, &["filter", "filtern", "filtrar", "filtrer", "filtra", "фильтр", "筛选"])
}

/// Whether a text or a name asks for patience.
pub fn asks_to_wait(name: &str) -> bool {
    mentions(name, WAITING)
}

/// Whether a name suggests a login or a lock.
pub fn guards(name: &str) -> bool {
    mentions(name, GUARDS)
}

/// Whether the name of an extra or a parameter suggests a credential.
pub fn names_credential(name: &str) -> bool {
    mentions(name, &["token", "secret", "password", "passwd", "api key", "apikey", "jwt", "otp"])
}

#[cfg(test)]
mod tests {
    use droidlink_model::{Action, Selector};

    use super::*;

    fn control(role: Role, label: &str, id: &str) -> Control {
        let target = Selector { id: Some(id.to_owned()), ..Selector::default() };
        let label = label.to_owned();
        Control { action: Action::Tap { target }, role, label, selected: false, input: None }
    }

    #[test]
    fn commands_are_risky_by_label_or_id_in_any_script() {
        for (label, id) in
            [("Delete all", "a"), ("", "btnSignOut"), ("Konto löschen", "a"), ("全部删除", "a")]
        {
            assert!(is_risky(&control(Role::Button, label, id)), "{label} {id}");
        }
        assert!(is_risky(&control(Role::Row, "Clear history", "title")));
    }

    #[test]
    fn agreeing_goes_on_and_refusing_does_not() {
        let goes_on = |label| goes_on(&control(Role::Button, label, "a")).is_some();
        assert_eq!(["I agree", "J'accepte", "同意", "Далее"].map(goes_on), [true; 4]);
        assert_eq!(
            ["Don't allow", "Je n'accepte pas", "不同意", "同意しない"].map(goes_on),
            [false; 4]
        );
    }

    #[test]
    fn content_that_only_mentions_a_risky_word_is_safe() {
        assert!(!is_risky(&control(Role::Row, "How to remove a tick", "title")));
        assert!(!is_risky(&control(Role::Button, "Nuclear sender", "payload")));
        assert!(!is_risky(&control(Role::Button, "PayPal", "a")));
    }
}
